#include "input_log.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

namespace vp68k::detail {

input_log::stream::stream() : file{::memfd_create("vp68k-inputs", MFD_CLOEXEC)}, has_failed{file.descriptor() < 0} {}

void input_log::stream::write(std::span<const std::byte> bytes) {
    has_failed = has_failed || ::pwrite(file.descriptor(), bytes.data(), bytes.size(), static_cast<off_t>(position)) !=
                                   std::ssize(bytes);
    position += bytes.size();
}

bool input_log::stream::read(std::span<std::byte> bytes) {
    const bool is_there =
        ::pread(file.descriptor(), bytes.data(), bytes.size(), static_cast<off_t>(position)) == std::ssize(bytes);
    position += is_there ? bytes.size() : 0;
    return is_there;
}

input_log::input_log(session_parts& parts) : parts_{parts} {
    for (std::uint32_t index = 0; index < parts.links.size(); ++index) {
        serial_link& link = parts.links[index];
        if (!link.line().is_live() && !link.is_pressed_by_key()) // a copy reads a file by itself
            continue;
        link.line().on_read.emplace_back([this, index](std::string_view bytes) {
            const std::array header{typed_input{current_tick(), index, static_cast<std::uint32_t>(bytes.size())}};
            typed_.write(std::as_bytes(std::span{header}));
            typed_.write(std::as_bytes(std::span{bytes}));
        });
    }
    for (disk_drives::drive& each : parts.disks.all())
        each.insert(drives_.emplace_back(*this, each.disk));
}

void input_log::forget_up_to(const extent& oldest_kept) const {
    for (const auto& [own, size] : {std::pair{&typed_, oldest_kept.typed}, {&disks_, oldest_kept.disks}})
        if (size != 0)
            ::fallocate(own->file.descriptor(), FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, 0,
                        static_cast<off_t>(size));
}

void input_log::play() {
    for (;; next_.reset()) {
        if (std::array<typed_input, 1> header{}; !next_ && typed_.read(std::as_writable_bytes(std::span{header})))
            next_ = header[0];
        if (!next_ || next_->time > current_tick())
            return;
        std::string bytes(next_->size, '\0');
        typed_.read(std::as_writable_bytes(std::span{bytes}));
        parts_.links.at(next_->link).type(bytes);
    }
}

// A disk that fails ends the run, so the past has none that did.
bool input_log::logged_disk::read(std::uint32_t sector, std::span<std::uint8_t, sector_size> to) {
    if (owner_.parts_.host.is_cut_off())
        return owner_.disks_.read(std::as_writable_bytes(to));
    const bool is_read = real_.read(sector, to);
    owner_.disks_.write(std::as_bytes(to));
    return is_read;
}

bool input_log::logged_disk::write(std::uint32_t sector, std::span<const std::uint8_t, sector_size> from) {
    return owner_.parts_.host.is_cut_off() || real_.write(sector, from);
}

} // namespace vp68k::detail
