#include <vp68k/peripherals/device_type.hpp>

#include <vp68k/peripherals/ata_disk.hpp>
#include <vp68k/peripherals/cache.hpp>
#include <vp68k/peripherals/control_device.hpp>
#include <vp68k/peripherals/empty_socket.hpp>
#include <vp68k/peripherals/ft245.hpp>
#include <vp68k/peripherals/interrupter.hpp>
#include <vp68k/peripherals/latch.hpp>
#include <vp68k/peripherals/mc146818.hpp>
#include <vp68k/peripherals/mc6821.hpp>
#include <vp68k/peripherals/mc68230.hpp>
#include <vp68k/peripherals/mc6840.hpp>
#include <vp68k/peripherals/mc6845.hpp>
#include <vp68k/peripherals/mc68450.hpp>
#include <vp68k/peripherals/mc68451.hpp>
#include <vp68k/peripherals/mc6847.hpp>
#include <vp68k/peripherals/mc6850.hpp>
#include <vp68k/peripherals/mc68661.hpp>
#include <vp68k/peripherals/mc68681.hpp>
#include <vp68k/peripherals/mc68901.hpp>
#include <vp68k/peripherals/memory.hpp>
#include <vp68k/peripherals/mk68590.hpp>
#include <vp68k/peripherals/nor_flash.hpp>
#include <vp68k/peripherals/pc16550.hpp>
#include <vp68k/peripherals/pin_register.hpp>
#include <vp68k/peripherals/sd_card.hpp>
#include <vp68k/peripherals/sim68k.hpp>
#include <vp68k/peripherals/switches.hpp>
#include <vp68k/peripherals/traffic_sources.hpp>
#include <vp68k/peripherals/write_buffer.hpp>

namespace vp68k {

std::vector<device_type> device_types() {
    std::vector<device_type> types{
        memory::ram_type(),
        memory::dram_type(),
        memory::rom_type(),
        empty_socket::type(),
        control_device::type(),
        sim68k::type(),
        latch::type(),
        pin_register::type(),
        mc6821::type(),
        mc6840::type(),
        mc6850::type(),
        mc6845::type(),
        mc68230::type(),
        mc68661::type(),
        mc68681::type(mc68681::variant::mc68681),
        mc68681::type(mc68681::variant::xr68c681),
        mc68901::type(),
        pc16550::type(),
        ft245::type(),
        mc146818::type(),
        mc6847::type(),
        mk68590::type(),
        sd_card::type(),
        ata_disk::type(),
        switches::type(),
        mc68451::type(),
        mc68450::type(mc68450::variant::mc68440),
        mc68450::type(mc68450::variant::mc68450),
        cache::type(),
        write_buffer::type(),
        interrupter::type(),
        serial_source::type(),
        interrupt_source::type(),
        bus_source::type(),
    };
    std::ranges::transform(nor_flash::parts(), std::back_inserter(types), &nor_flash::type);
    return types;
}

} // namespace vp68k
