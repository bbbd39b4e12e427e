#pragma once

#include "files.hpp"
#include "session_parts.hpp"

namespace vp68k::detail {

/// What the host has given the board: live input, and what disks have answered. A copy of the process takes it from
/// here, beginning where the original was when the copy was made.
class input_log {
public:
    /// How much has been written of each of the two kinds.
    struct extent {
        std::uint64_t typed = 0;
        std::uint64_t disks = 0;

        [[nodiscard]] std::uint64_t total() const { return typed + disks; }
    };

    /// Once the lines and disks are in place.
    explicit input_log(session_parts& parts);

    [[nodiscard]] std::vector<int> descriptors() const { return {typed_.file.descriptor(), disks_.file.descriptor()}; }
    [[nodiscard]] extent reached() const { return {typed_.position, disks_.position}; }
    /// Gives back the memory of all before that.
    void forget_up_to(const extent& oldest_kept) const;
    [[nodiscard]] bool has_failed() const { return typed_.has_failed || disks_.has_failed; }

    // For a copy.
    /// Types what is due, and looks for what the original has added.
    void play();
    [[nodiscard]] tick due() const { return next_ ? next_->time : never; }

private:
    /// A file in memory, which the copies share.
    struct stream {
        stream();
        void write(std::span<const std::byte> bytes);
        /// False at its end.
        bool read(std::span<std::byte> bytes);

        open_file file;
        std::uint64_t position = 0;
        bool has_failed = false;
    };
    struct typed_input {
        tick time;
        std::uint32_t link;
        std::uint32_t size;
    };
    class logged_disk : public disk_medium {
    public:
        logged_disk(input_log& owner, disk_medium& real) : owner_{owner}, real_{real} {}

        [[nodiscard]] std::uint32_t sectors() const override { return real_.sectors(); }
        bool read(std::uint32_t sector, std::span<std::uint8_t, sector_size> to) override;
        bool write(std::uint32_t sector, std::span<const std::uint8_t, sector_size> from) override;

    private:
        input_log& owner_;
        disk_medium& real_;
    };

    session_parts& parts_;
    stream typed_;
    stream disks_;
    std::deque<logged_disk> drives_;
    std::optional<typed_input> next_;
};

} // namespace vp68k::detail
