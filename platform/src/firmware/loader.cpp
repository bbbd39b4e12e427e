#include <vp68k/platform/loader.hpp>

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace vp68k {
namespace {

constexpr bus_address reset_vectors_size = 8;

class loader {
public:
    explicit loader(board& target) : board_{target}, filled_(target.devices().size()) {}

    void load(const image& file) {
        if (file.format == image_format::raw)
            return load_raw(file);
        for (const image::chunk& part : file.chunks) {
            std::uint64_t address = part.address;
            for (const std::uint8_t byte : file.bytes_of(part))
                store(address++, byte, file, part.line);
        }
        entry_ = entry_ ? entry_ : file.entry;
    }

    /// Where RAM lies at 0, a program needs no vectors of its own.
    void supply_reset_vectors() {
        const auto first = cell_at(0);
        const auto entry = entry_ ? entry_ : first_raw_address_;
        if (!entry || !first || !first->device->storage->writable())
            return;
        const region& ram = first->device->where;
        const std::uint64_t top = (ram.last() + ram.stride) / 2 * 2;
        const std::uint64_t vectors = top << 32U | *entry;
        std::vector<cell> cells;
        for (bus_address address = 0; address < reset_vectors_size; ++address) {
            const auto found = cell_at(address);
            if (!found || found->filled)
                return;
            cells.push_back(*found);
        }
        for (bus_address address = 0; address < reset_vectors_size; ++address)
            *cells[address].byte = static_cast<std::uint8_t>(vectors >> 8 * (reset_vectors_size - 1 - address));
    }

private:
    struct cell {
        const board::fitted_device* device;
        std::uint8_t* byte;
        std::vector<bool>::reference filled;
    };

    std::optional<cell> cell_at(std::uint64_t address) {
        const address_map::entry* where =
            address <= address_mask ? board_.bus().regions().find(static_cast<bus_address>(address)) : nullptr;
        if (where == nullptr || where->index >= filled_.size() || board_.devices()[where->index].storage == nullptr)
            return std::nullopt;
        const board::fitted_device& device = board_.devices()[where->index];
        const std::uint32_t offset = where->offset_of(static_cast<bus_address>(address));
        std::vector<bool>& filled = filled_[where->index];
        filled.resize(where->size);
        return cell{&device, &device.storage->bytes()[offset], filled[offset]};
    }

    void store(std::uint64_t address, std::uint8_t byte, const image& file, unsigned line) {
        auto target = cell_at(address);
        if (!target)
            throw input_error{file.place(line),
                              fmt::format("the byte for ${:06X} lies outside any memory; {}, or choose another --board",
                                          address, placement_advice(file))};
        if (target->filled && *target->byte != byte)
            throw input_error{file.place(line), fmt::format("${:06X} gets ${:02X} here, but was given ${:02X} before; "
                                                            "keep the images and records from overlapping",
                                                            address, byte, *target->byte)};
        *target->byte = byte;
        target->filled = true;
    }

    [[nodiscard]] std::string placement_advice(const image& file) const {
        std::vector<std::string> memories;
        for (const board::fitted_device& each : board_.devices())
            if (each.storage != nullptr)
                memories.push_back(each.where.description());
        if (memories.empty())
            return "add ROM or RAM to the board";
        return fmt::format("{} {}", file.format == image_format::raw ? "make it fit in" : "link it for",
                           fmt::join(memories, " or "));
    }

    /// The first ROM in the board file, or failing that the first RAM.
    [[nodiscard]] bus_address default_address() const {
        for (const bool writable : {false, true})
            for (const board::fitted_device& each : board_.devices())
                if (each.storage != nullptr && each.storage->writable() == writable)
                    return each.where.stride == 2 ? each.where.base & ~1U : each.where.base;
        return 0;
    }

    void load_raw(const image& file) {
        const std::span<const std::uint8_t> bytes = file.content;
        const std::size_t step = file.source.step();
        const std::size_t vectors_end = std::min(reset_vectors_size / step, bytes.size());
        const auto is_set = [](std::uint8_t byte) { return byte != 0; };
        const auto zeros_end = static_cast<std::size_t>(
            std::find_if(bytes.begin() + static_cast<std::ptrdiff_t>(vectors_end), bytes.end(), is_set) -
            bytes.begin());

        // A linker pads a raw image with zeros from address 0, or from the reset vectors, up to the ROM.
        const bus_address rom = default_address();
        const bool padded = rom > reset_vectors_size && file.source.address.value_or(0) == 0 &&
                            zeros_end * step >= rom && bytes.size() * step > rom;
        const bus_address base = padded ? 0 : file.source.address.value_or(rom);
        const bool has_vectors =
            std::any_of(bytes.begin(), bytes.begin() + static_cast<std::ptrdiff_t>(vectors_end), is_set);
        const bus_address first = file.source.first_address(base);
        for (std::size_t index = 0; index < bytes.size(); ++index)
            if (!padded || index * step >= rom || (has_vectors && index < vectors_end))
                store(first + index * step, bytes[index], file, 0);
        first_raw_address_ = first_raw_address_.value_or(padded ? rom : base & ~1U);
    }

    board& board_;
    std::vector<std::vector<bool>> filled_; ///< for each device, which of its bytes have been given
    std::optional<std::uint32_t> entry_;
    std::optional<std::uint32_t> first_raw_address_; ///< the entry point, if no image names one
};

} // namespace

void load_images(board& target, std::span<const image> images) {
    loader into_board{target};
    for (const image& file : images)
        into_board.load(file);
    into_board.supply_reset_vectors();
}

} // namespace vp68k
