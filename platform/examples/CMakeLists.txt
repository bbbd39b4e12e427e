vp68k_firmware(write_protection.elf SOURCES write_protection/main.c)
vp68k_firmware(four_spaces_kernel.elf SOURCES four_spaces/kernel.c)
vp68k_firmware(four_spaces_user.elf BARE SOURCES four_spaces/user.S OPTIONS -Wl,-Ttext=0)
vp68k_firmware(two_processors.elf SOURCES two_processors/main.c)
vp68k_firmware(dma.elf SOURCES dma/main.c)
add_custom_target(examples ALL
    DEPENDS write_protection.elf four_spaces_kernel.elf four_spaces_user.elf two_processors.elf dma.elf)
