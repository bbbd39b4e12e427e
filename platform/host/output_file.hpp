#pragma once

#include <string>
#include <string_view>

namespace vp68k::detail {

/// Is written all or not at all: an earlier file of that name stays until commit(). Throws input_error.
class output_file {
public:
    enum class progress : bool {
        hidden,
        /// Each write goes at once into `PATH.partial`, or `PATH.partial.2` and so on if that name is taken.
        shown,
    };

    /// Fails now for want of a folder or a permission.
    explicit output_file(std::string path, progress kind = progress::hidden);
    ~output_file();
    output_file(const output_file&) = delete;
    output_file& operator=(const output_file&) = delete;

    /// Never throws: commit() does, for a write that has failed.
    void write(std::string_view text);
    /// Ends the side file until commit(). It must not be shorter than the one before.
    void set_trailer(std::string text);
    /// From now on the side file stays, whatever happens.
    void keep_side_file() { keeps_side_file_ = is_shown_; }
    [[nodiscard]] bool has_failed() const { return error_ != 0; }
    void commit();

private:
    void open_temporary();
    void flush();

    std::string path_;
    std::string temporary_; ///< empty for a pipe or a device
    bool is_nameless_ = false;
    bool is_shown_;
    bool keeps_side_file_ = false;
    std::string trailer_;
    std::string buffer_;
    int descriptor_ = -1;
    int error_ = 0;
};

/// Makes the first of `PATH`, `PATH.2`, `PATH.3` and so on that is not there, and sets `path` to that. Returns its
/// descriptor, or -1 with errno set.
int create_numbered(std::string& path);

/// A pipe or a device cannot be replaced by renaming, and holds no earlier content to lose.
bool is_stream(const std::string& path);
/// Whether two paths lead to one regular file, or would once it is made.
bool is_same_file(const std::string& one, const std::string& other);

} // namespace vp68k::detail
