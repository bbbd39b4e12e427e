#include "disk_changes.hpp"

#include "file_kind.hpp"
#include "output_file.hpp"

#include <vp68k/platform/input_error.hpp>

#include <boost/crc.hpp>
#include <boost/endian/buffers.hpp>
#include <fmt/format.h>

#include <unistd.h>

#include <fstream>
#include <sstream>

namespace vp68k::detail {
namespace {

namespace fs = std::filesystem;

constexpr unsigned format_version = 1;
constexpr off_t header_size = 512;

struct record {
    boost::endian::big_uint32_buf_t sector;
    boost::endian::big_uint32_buf_t checksum_before;
    disk_changes::sector_data data;
};
constexpr auto record_size = static_cast<off_t>(sizeof(record));

} // namespace

bool disk_changes::is_such_a_file(const std::string& path) {
    std::string head(disk_changes_mark.size(), '\0');
    std::error_code ignored;
    return fs::is_regular_file(path, ignored) &&
           std::ifstream{path, std::ios::binary}.read(head.data(), std::ssize(head)) && head == disk_changes_mark;
}

std::uint32_t disk_changes::checksum_of(const sector_data& data) {
    boost::crc_32_type sum;
    sum.process_bytes(data.data(), data.size());
    return sum.checksum();
}

disk_changes::disk_changes(std::string path) : path_{std::move(path)} {
    const int descriptor = file_.emplace(path_, open_file::reading).descriptor();
    read_header();
    // A full disk may have left part of a last record.
    record next{};
    for (off_t place = header_size; ::pread(descriptor, &next, sizeof next, place) == record_size; place += record_size)
        if (next.sector.value() >= image_sectors_ || !places_.emplace(next.sector.value(), place).second)
            refuse_as_damaged();
}

void disk_changes::read_header() {
    std::string header(header_size, '\0');
    if (::pread(file_->descriptor(), header.data(), header.size(), 0) != header_size ||
        !header.starts_with(disk_changes_mark))
        throw input_error{path_, "these are not the changes to a disk; give the file that a run with --disk has named"};
    std::istringstream fields{header.substr(disk_changes_mark.size())};
    unsigned version = 0;
    if (fields >> version && version > format_version)
        throw input_error{path_, "a later release has written these changes; use that release"};
    // No more than a name, or a file from somebody else could lead to any of the host's.
    if (!(fields >> image_sectors_) || fields.get() != '\n' || !std::getline(fields, image_name_, '\0') ||
        image_name_.empty() || image_name_.find('/') != std::string::npos)
        refuse_as_damaged();
}

std::string disk_changes::image() const {
    const fs::path beside = fs::path{path_}.replace_filename(image_name_);
    if (std::error_code ignored; !fs::exists(beside, ignored))
        throw input_error{path_, fmt::format("the image of these changes, {}, is not beside them; put it there, or a "
                                             "link to it",
                                             image_name_)};
    return beside;
}

void disk_changes::refuse_as_damaged() const {
    throw input_error{path_, "these changes to a disk are damaged; use earlier ones, or the image alone"};
}

disk_changes::disk_changes(const fs::path& image, std::uint32_t image_sectors)
    : image_name_{image.filename()}, image_sectors_{image_sectors} {
    const bool fits_beside =
        fs::is_regular_file(image) && ::access(fs::absolute(image).parent_path().c_str(), W_OK) == 0;
    path_ = (fits_beside ? image : image.filename()).string() + ".changes";
    const int descriptor = create_numbered(path_);
    if (descriptor < 0)
        refuse_file(path_, "write", errno);
    file_.emplace(descriptor);
    std::string header = fmt::format("{}{}\n{}\n{}", disk_changes_mark, format_version, image_sectors, image_name_);
    header.resize(header_size);
    if (!write_all(descriptor, header))
        refuse_file(path_, "write", errno);
}

disk_changes::change disk_changes::read(std::uint32_t sector) const {
    record stored{};
    if (::pread(file_->descriptor(), &stored, sizeof stored, places_.at(sector)) != record_size)
        refuse_as_damaged();
    return {stored.checksum_before.value(), stored.data};
}

void disk_changes::write(std::uint32_t sector, const change& changed) {
    using number = boost::endian::big_uint32_buf_t;
    const record stored{number{sector}, number{changed.checksum_before}, changed.data};
    const auto known = places_.find(sector);
    const off_t place = known != places_.end() ? known->second : header_size + std::ssize(places_) * record_size;
    if (const ssize_t count = ::pwrite(file_->descriptor(), &stored, sizeof stored, place); count != record_size)
        refuse_file(path_, "write", count < 0 ? errno : ENOSPC);
    places_[sector] = place;
}

} // namespace vp68k::detail
