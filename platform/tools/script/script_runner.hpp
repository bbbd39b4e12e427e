#pragma once

#include "script_steps.hpp"

namespace vp68k::detail {

/// Does a script's steps in turn, each at its simulated time. The run ends with the last, or the first that fails.
class script_runner : public tool {
public:
    static constexpr std::size_t size_limit = std::size_t{4} << 20U;

    struct test_result {
        std::string name;
        double seconds = 0; ///< simulated
        bool has_run = false;
        std::string failure = {};
    };

    /// Throws input_error. `junit_file` may be null.
    script_runner(session_parts& parts, std::string_view content, const std::string& path, output_file* junit_file);

    void attend() override;
    [[nodiscard]] tick due() const override;
    [[nodiscard]] bool will_reset() const override;
    [[nodiscard]] bool wants_end() const override { return has_failed() || next_ == script_.steps.size(); }

    void note_report(const report& found) override;
    /// A crash fails the script, unless a step to come expects it.
    void take_report(const report& found) override;
    void judge(verdict& outcome) override;

private:
    [[nodiscard]] bool has_failed() const { return !failure_.empty(); }
    void arrive(const processor_view& view);
    void advance();
    std::optional<std::string> attempt(const script_step& step);
    /// The run has ended, with this exit status unless the host ended it. The steps that need no more time are done.
    void do_last_steps(std::optional<int> exit_status);
    void fail(const script_step& step, std::string_view seen, std::string_view circumstance);

    const clock_domain& clock_;
    std::string path_;
    output_file* junit_file_;
    script_bench bench_;
    compiled_script script_;
    std::vector<test_result> results_;
    std::size_t next_ = 0;
    std::optional<script_step::progress> progress_;
    tick deadline_ = never;
    std::string ending_; ///< how the run has ended, once it has
    std::optional<int> exit_status_;
    std::string failure_; ///< it begins with the file and the line
};

} // namespace vp68k::detail
