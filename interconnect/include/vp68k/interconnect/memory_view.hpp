#pragma once

#include <vp68k/interconnect/system_bus.hpp>

namespace vp68k {

/// The decoder of a model in line: which cycles are for the memories that it covers, and for which of their bytes.
class memory_view {
public:
    struct memory {
        std::uint8_t number = 0;
        bus_address base = 0;
        bool is_ram = true;
        /// It is on the model's own bus, and has no banks. So a write to it may be put off for any time.
        bool is_local = true;
    };
    struct place {
        /// The same for each mirror and overlay of a byte. Its low 24 bits are the byte's own address.
        std::uint64_t location;
        bool is_permitted = false;
        bool is_overlaid = false;
        bool is_ram = false;
        bool is_local = false;
    };
    /// One on which other masters reach those memories.
    struct shared_way {
        system_bus* bus;
        std::uint16_t own_master;
        std::vector<std::optional<memory>> by_region = {};
    };

    // Before the simulation: either the one target that it stands in front of, or the buses and their regions.
    void cover_target(std::uint32_t size, bool is_ram);
    /// The model's own comes first.
    void add_bus(system_bus& bus, std::uint16_t own_master) { buses_.push_back({&bus, own_master}); }
    void cover(const system_bus& bus, std::size_t region_index, const memory& added);

    [[nodiscard]] const std::vector<shared_way>& buses() const { return buses_; }
    /// For a cycle of the model's own master.
    [[nodiscard]] std::optional<place> find(std::uint64_t address, function_code fc, direction dir) const;
    /// For a cycle on one of buses().
    [[nodiscard]] std::optional<place> find_on(const shared_way& way, bus_address address, function_code fc,
                                               direction dir) const {
        return place_of(way.bus->regions().follow(address, fc, dir, 0));
    }

private:
    [[nodiscard]] std::optional<place> place_of(const address_map::destination& found) const;

    std::vector<shared_way> buses_;
    std::uint32_t target_size_ = 0;
    bool target_is_ram_ = true;
};

} // namespace vp68k
