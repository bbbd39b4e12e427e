#include "disk_image.hpp"

#include "checksum.hpp"
#include "file_kind.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <utility>

namespace vp68k::detail {
namespace {

constexpr off_t most_sectors = off_t{1} << 28U;

off_t place_of(std::uint32_t sector) {
    return off_t{sector} * off_t{disk_medium::sector_size};
}

std::unique_ptr<disk_changes> changes_at(const std::string& path, disk_writes writes) {
    if (!disk_changes::is_such_a_file(path))
        return nullptr;
    if (writes == disk_writes::to_image)
        throw input_error{path,
                          "these are the changes to a disk, not its image; give them to --disk, or to merge-disk"};
    return std::make_unique<disk_changes>(path);
}

} // namespace

disk_image::disk_image(const std::string& path, disk_writes writes)
    : changes_{changes_at(path, writes)}, path_{changes_ ? changes_->image() : path},
      file_{path_, writes == disk_writes::to_image ? open_file::reading_and_writing : open_file::reading},
      writes_{writes} {
    const off_t size = ::lseek(file_.descriptor(), 0, SEEK_END);
    if (size <= 0)
        throw input_error{path_, "this is empty, or no file; make an image with truncate -s 32M FILE"};
    if (size > most_sectors * place_of(1))
        throw input_error{path_, "a disk can have at most 128 GiB; give a smaller image"};
    if (::flock(file_.descriptor(), (writes == disk_writes::to_image ? LOCK_EX : LOCK_SH) | LOCK_NB) != 0 &&
        errno == EWOULDBLOCK)
        throw input_error{path_, "this image is in use, and one of its users writes to it; use a copy"};
    sectors_ = static_cast<std::uint32_t>((size + place_of(1) - 1) / place_of(1));

    // Whole sectors may well hold an archive.
    const sector_data first = read_image(0);
    if (size % place_of(1) != 0)
        refuse_archive(path_, std::string{first.begin(), first.end()});
    if (changes_)
        check_fit(*changes_);
}

void disk_image::fail(int error) const {
    throw input_error{
        path_, fmt::format("the disk's image has failed ({}); check the drive that it is on", std::strerror(error))};
}

disk_image::sector_data disk_image::read_image(std::uint32_t sector) const {
    sector_data data{}; // the last may be short
    if (::pread(file_.descriptor(), data.data(), data.size(), place_of(sector)) < 0)
        fail(errno);
    return data;
}

void disk_image::write_image(std::uint32_t sector, const sector_data& data) {
    checksum_.reset();
    if (const ssize_t count = ::pwrite(file_.descriptor(), data.data(), data.size(), place_of(sector));
        count != std::ssize(data))
        fail(count < 0 ? errno : ENOSPC);
}

/// A sector that has its new contents already is of a merge that has begun.
void disk_image::check_fit(const disk_changes& changes) const {
    const auto fits = [&](const auto& entry) {
        const sector_data present = read_image(entry.first);
        const disk_changes::change wanted = changes.read(entry.first);
        return disk_changes::checksum_of(present) == wanted.checksum_before || present == wanted.data;
    };
    if (changes.image_sectors() != sectors_ || !std::ranges::all_of(changes.places(), fits))
        throw input_error{changes.path(), fmt::format("{} is not as it was when these changes were made; use the image "
                                                      "of that time, or the latest changes",
                                                      path_)};
}

/// Each side file has all the changes so far, and needs only the image.
void disk_image::write_side_file(std::uint32_t sector, const sector_data& data) {
    if (!has_own_changes_) {
        auto own = std::make_unique<disk_changes>(path_, sectors_);
        if (changes_)
            for (const auto& [earlier, place] : changes_->places())
                own->write(earlier, {disk_changes::checksum_of(read_image(earlier)), changes_->read(earlier).data});
        for (const auto& [earlier, kept] : std::exchange(in_memory_, {}))
            own->write(earlier, {disk_changes::checksum_of(read_image(earlier)), kept});
        changes_ = std::move(own);
        has_own_changes_ = true;
    }
    changes_->write(sector, {disk_changes::checksum_of(read_image(sector)), data});
}

bool disk_image::read(std::uint32_t sector, std::span<std::uint8_t, sector_size> to) try {
    const auto found = in_memory_.find(sector);
    std::ranges::copy(found != in_memory_.end()                         ? found->second
                      : changes_ && changes_->places().contains(sector) ? changes_->read(sector).data
                                                                        : read_image(sector),
                      to.begin());
    return !has_failed();
} catch (const std::runtime_error&) {
    failure_ = std::current_exception();
    return false;
}

bool disk_image::write(std::uint32_t sector, std::span<const std::uint8_t, sector_size> from) try {
    sector_data data{};
    std::ranges::copy(from, data.begin());
    switch (writes_) {
    case disk_writes::to_side_file: write_side_file(sector, data); break;
    case disk_writes::to_image: write_image(sector, data); break;
    case disk_writes::discarded: in_memory_[sector] = data; break;
    }
    return !has_failed();
} catch (const std::runtime_error&) {
    failure_ = std::current_exception();
    return false;
}

void disk_image::merge(const disk_changes& changes) {
    check_fit(changes);
    for (const auto& [sector, place] : changes.places())
        write_image(sector, changes.read(sector).data);
    if (::fsync(file_.descriptor()) != 0)
        fail(errno);
}

void disk_image::visit_state(state_visitor& state) {
    if (!checksum_)
        checksum_ = checksum_of_file(path_);
    std::uint64_t checksum = *checksum_;
    std::map<std::uint32_t, sector_data> changed = in_memory_;
    if (changes_)
        for (const auto& [sector, place] : changes_->places())
            changed.emplace(sector, changes_->read(sector).data);
    state("checksum changed", checksum, changed);
    if (!state.is_restoring())
        return;
    if (checksum != checksum_)
        throw input_error{path_, "this is not the image that the checkpoint was saved with, or it has changed since; "
                                 "give that image to --disk"};
    state.require(changed.empty() || changed.rbegin()->first < sectors_);
    changes_.reset(); // the checkpoint has all that count
    if (writes_ != disk_writes::to_image)
        in_memory_ = std::move(changed);
    else
        for (const auto& [sector, data] : changed)
            write_image(sector, data);
}

void disk_image::check() const {
    if (failure_)
        std::rethrow_exception(failure_);
}

} // namespace vp68k::detail
