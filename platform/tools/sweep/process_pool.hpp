#pragma once

#include <memory>
#include <string>
#include <vector>

namespace vp68k::detail {

/// Runs copies of this program side by side. None outlives the pool, or the process that has it.
class process_pool {
public:
    /// What a copy writes to this path comes back as its `result`.
    static constexpr const char* result_path = "/dev/fd/3";

    /// Where a copy finds that one of the `files` of start().
    static std::string path_of_file(std::size_t index);

    struct finished {
        std::size_t job = 0;
        int status = 0; ///< the exit status, or minus the signal that ended it
        std::string result = {};
        std::string errors = {}; ///< the beginning of its standard error
    };

    process_pool();
    ~process_pool();
    process_pool(const process_pool&) = delete;
    process_pool& operator=(const process_pool&) = delete;

    /// Its standard input is a file with that content, and its standard output goes nowhere. Throws std::system_error.
    void start(std::size_t job, const std::vector<std::string>& arguments, std::string_view input,
               const std::vector<std::string_view>& files);
    /// Waits a fraction of a second at most.
    std::vector<finished> collect();
    [[nodiscard]] std::size_t running() const;

    /// How many processors this process may use.
    static std::size_t available_cores();

private:
    struct child;
    struct state;
    std::unique_ptr<state> state_;
};

} // namespace vp68k::detail
