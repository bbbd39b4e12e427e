# Debian's m68k-linux-gnu-gcc assumes that unaligned access works, even with -mstrict-align. The -f options stop it from
# merging byte accesses into words and from inlining memcpy. docs/firmware.md says what they cannot stop.
set(VP68K_DEBIAN_FLAGS
    -m68000 -mstrict-align -ffreestanding -fno-store-merging -fno-expensive-optimizations
    -fno-tree-loop-distribute-patterns -fno-delete-null-pointer-checks --param=min-pagesize=0
    -ffunction-sections -fdata-sections -Wa,--noexecstack)
# Its libgcc is 68020 code, so nothing is linked but our own runtime.
set(VP68K_DEBIAN_LINK_FLAGS -nostdlib -static -Wl,--gc-sections,--build-id=none)
