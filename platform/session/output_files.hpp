#pragma once

#include "file_kind.hpp"
#include "output_file.hpp"

#include <vp68k/platform/attendant.hpp>

#include <deque>
#include <functional>
#include <optional>

namespace vp68k::detail {

/// All that a run writes. One that cannot be written ends the run.
class output_files : public attendant {
public:
    explicit output_files(std::vector<std::string> inputs = {});

    /// Null without a path. Throws input_error if the file cannot be written, or as claim() does. A recording and the
    /// bytes of a serial line can be followed in a side file.
    output_file* open(const std::optional<std::string>& path, std::string_view option,
                      output_content content = output_content::text);
    /// The run will write to it. Throws input_error if the run needs it for something else, or it looks like an input.
    void claim(const std::string& path, std::string_view option, output_content content);
    /// The same, for a checkpoint, which may take the place of an earlier one.
    void claim_checkpoint(const std::string& path, std::string_view option);
    /// The run needs this file too. Throws input_error if it is to be overwritten. A checkpoint may be, by another.
    void protect(const std::string& path, std::string_view option, output_content content = output_content::text);
    /// Completes as many as it can, and then throws for the first that it could not.
    void commit();

    void begin() override;
    [[nodiscard]] bool wants_end() const override;

private:
    std::vector<std::string> taken_;
    std::vector<std::string> written_;
    std::vector<std::string> checkpoints_;
    std::deque<output_file> files_;
};

} // namespace vp68k::detail
