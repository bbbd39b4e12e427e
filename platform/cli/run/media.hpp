#pragma once

#include "media/disk_image.hpp"
#include "serial_ports.hpp"

namespace vp68k::cli {

/// The disks, screens and LEDs of a run.
class media : public attendant {
public:
    /// Throws input_error.
    media(const run_options& options, board& target, serial_ports& lines, output_files& outputs);
    /// Says where the changes to each disk are, also if an error has ended the run.
    ~media() override;
    media(const media&) = delete;
    media& operator=(const media&) = delete;

    [[nodiscard]] bool wants_end() const override;
    /// Takes the pictures.
    void finish();
    /// Throws input_error if an image has failed.
    void check_disks() const;

private:
    std::deque<detail::disk_image> disks_;
    std::vector<std::pair<const board::fitted_device*, detail::output_file*>> screens_;
};

} // namespace vp68k::cli
