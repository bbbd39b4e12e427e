// vp68k-conformance: holds the processor to recordings of the real one.

#include "benches/core_bench.hpp"
#include "benches/state_bench.hpp"
#include "benches/tlm_bench.hpp"
#include "benches/translator_bench.hpp"
#include "family_checks.hpp"
#include "m68020_comparison.hpp"

#include <CLI/CLI.hpp>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>

namespace vp68k::conformance {
namespace {

namespace fs = std::filesystem;

bool is_single_step_file(const fs::path& path) {
    return path.filename().string().ends_with(".json.bin");
}

std::vector<fs::path> list_files(const std::vector<std::string>& arguments) {
    std::vector<fs::path> files;
    for (const fs::path argument : arguments) {
        const std::size_t before = files.size();
        if (!fs::is_directory(argument))
            files.push_back(argument);
        else
            for (const fs::directory_entry& entry : fs::recursive_directory_iterator{argument})
                if (is_single_step_file(entry) || entry.path().extension() == ".jsonl" ||
                    entry.path().string().ends_with(".jsonl.xz"))
                    files.push_back(entry);
        if (files.size() == before)
            throw std::runtime_error{argument.string() +
                                     ": no *.json.bin, *.jsonl or *.jsonl.xz file is in this folder"};
    }
    std::sort(files.begin(), files.end());
    return files;
}

enum class purpose : std::uint8_t { recordings, family, translator };

class runner : public sc_core::sc_module {
public:
    runner(const sc_core::sc_module_name& name, unsigned shown, purpose wanted)
        : sc_module{name}, shown_{shown}, purpose_{wanted} {
        SC_THREAD(run_cases);
    }

    void run_file(const fs::path& path) {
        file_name_ = path.filename().string();
        if (!is_single_step_file(path) && is_state_vector_file(path))
            return run_state_vectors(read_state_vector_file(path));
        cases_ = is_single_step_file(path) ? read_single_step_file(path) : read_bus_trace_file(path);
        loaded_.notify(sc_core::sc_time{1, sc_core::SC_US});
        sc_core::sc_start();
    }

    [[nodiscard]] const family_checks& family() const { return family_; }
    [[nodiscard]] std::size_t faults_continued() const {
        return family_.faults_continued() + m68020_.faults_continued();
    }
    [[nodiscard]] std::size_t translated() const {
        return translator_.translated() + translator_of_68010_.translated() + translated_of_68020_;
    }
    [[nodiscard]] std::size_t passed() const { return passed_; }
    [[nodiscard]] std::size_t failed() const { return failed_; }
    [[nodiscard]] std::size_t skipped() const { return skipped_; }

private:
    SC_HAS_PROCESS(runner);

    std::optional<std::string> check_family(const test_case& test) {
        if (auto found = family_.on_8_bit_bus(test))
            return "on a bus of 8 bits, " + *found;
        if (auto found = family_.on_68010(test))
            return "on the 68010, " + *found;
        if (auto found = family_.in_direct_memory(test))
            return "in direct memory, " + *found;
        return family_.with_each_cycle_failing(test);
    }

    std::optional<std::string> check(const test_case& test) {
        if (purpose_ == purpose::family)
            return check_family(test);
        if (purpose_ == purpose::translator)
            return translator_.check_recording(test);
        if (core_bench::can_run(test))
            if (auto found = find_difference(test, core_.run(test)))
                return found;
        if (auto found = find_difference(test, at_.run(test)))
            return "in AT mode, " + *found;
        if (auto found = find_difference(test, lt_.run(test)))
            return "in LT mode, " + *found;
        if (has_plain_memory(test))
            if (auto found = find_difference(test, dmi_.run(test)))
                return "on the DMI path, " + *found;
        return std::nullopt;
    }

    std::optional<std::string> check(const state_vector& vector) {
        if (auto found = states_.check(vector))
            return found;
        if (purpose_ == purpose::translator)
            return (vector.model->is_68010() ? translator_of_68010_ : translator_).check(vector.states);
        if (auto found = family_.in_direct_memory(vector.states))
            return "in direct memory, " + *found;
        return purpose_ == purpose::family ? family_.with_each_cycle_failing(vector.states) : std::nullopt;
    }

    /// Returns the number of failures in the file so far.
    std::size_t count(const std::string& name, const std::optional<std::string>& difference, std::size_t failures) {
        ++(difference ? failed_ : passed_);
        if (difference && failures < shown_)
            fmt::print("{}: {}: {}\n", file_name_, name, *difference);
        return failures + (difference ? 1 : 0);
    }

    void sum_up(std::size_t failures, std::size_t cases) const {
        if (failures != 0)
            fmt::print("{}: {} of {} differ\n", file_name_, failures, cases);
    }

    std::size_t run_on_68020(const nlohmann::json& vector, translator_bench& translator, std::size_t failures) {
        std::optional<std::string> found = m68020_.check(vector);
        const bool translates = purpose_ == purpose::translator;
        if ((translates && vector.at("initial").contains("fp")) || (found && is_doubted(vector))) {
            ++skipped_;
            return failures;
        }
        if (!found && purpose_ == purpose::family)
            found = m68020_.with_each_cycle_failing(vector);
        if (!found && translates)
            found = translator.check(m68020_.start_of(vector), 2);
        return count(vector.at("name"), found, failures);
    }

    void run_state_vectors(const std::vector<state_vector>& vectors) {
        std::size_t failures = 0;
        translator_bench translator_of_68020{models::mc68020}; // its memory grows with each case
        for (const state_vector& each : vectors) {
            if (!each.model)
                failures = run_on_68020(corrected(nlohmann::json::parse(each.text)), translator_of_68020, failures);
            else if (each.has_note && states_.check(each))
                ++skipped_;
            else
                failures = count(each.states.name, check(each), failures);
        }
        translated_of_68020_ += translator_of_68020.translated();
        sum_up(failures, vectors.size());
    }

    void run_cases() {
        for (;;) {
            sc_core::wait(loaded_);
            std::size_t failures = 0;
            for (const test_case& test : cases_)
                failures = count(test.name, check(test), failures);
            sum_up(failures, cases_.size());
        }
    }

    core_bench core_;
    tlm_bench at_{"at", timing_mode::at, memory_path::transactions};
    tlm_bench lt_{"lt", timing_mode::lt, memory_path::transactions};
    tlm_bench dmi_{"dmi", timing_mode::lt, memory_path::dmi};
    family_checks family_;
    state_bench states_;
    m68020_bench m68020_;
    translator_bench translator_{models::mc68000};
    translator_bench translator_of_68010_{models::mc68010};
    unsigned shown_;
    purpose purpose_;
    std::string file_name_;
    std::vector<test_case> cases_;
    sc_core::sc_event loaded_;
    std::size_t translated_of_68020_ = 0;
    std::size_t failed_ = 0;
    std::size_t skipped_ = 0;
    std::size_t passed_ = 0;
};

int run(int argc, char** argv) {
    CLI::App app{"Runs recordings and vectors of the processors on the core, and through the TLM initiator and bus in "
                 "both modes."};
    std::vector<std::string> paths;
    unsigned shown = 3;
    app.add_option(
           "PATH", paths,
           "Files or folders of single-step vectors (*.json.bin), bus traces (*.jsonl) or state vectors (*.jsonl.xz)")
        ->required()
        ->check(CLI::ExistingPath);
    app.add_option("--show", shown, "Failures to describe for each file")->capture_default_str();
    bool of_family = false;
    CLI::Option* family =
        app.add_flag("--family", of_family,
                     "Run single-step vectors on a bus of 8 bits and on the 68010, and continue each from bus errors");
    bool of_translator = false;
    app.add_flag("--translated", of_translator, "Run single-step and state vectors as translated code")
        ->excludes(family);
    try {
        app.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
        return app.exit(error) == 0 ? 0 : 125;
    }

    runner benches{"conformance", shown,
                   of_family       ? purpose::family
                   : of_translator ? purpose::translator
                                   : purpose::recordings};
    for (const fs::path& file : list_files(paths))
        benches.run_file(file);
    if (of_family)
        fmt::print("{} bus errors continued; {} cases have no room for the frame\n", benches.faults_continued(),
                   benches.family().cases_left_out());
    if (of_translator)
        fmt::print("{} ran as translated code; the others are for the interpreter\n", benches.translated());
    fmt::print("{} passed, {} failed, {} skipped\n", benches.passed(), benches.failed(), benches.skipped());
    return benches.failed() == 0 && benches.passed() != 0 ? 0 : 1;
}

} // namespace
} // namespace vp68k::conformance

int sc_main(int argc, char** argv) {
    try {
        return vp68k::conformance::run(argc, argv);
    } catch (const std::exception& error) {
        fmt::print(stderr, "vp68k-conformance: {}\n", error.what());
        return 125;
    }
}

int main(int argc, char** argv) {
    setenv("SC_COPYRIGHT_MESSAGE", "DISABLE", 1);
    return sc_core::sc_elab_and_sim(argc, argv);
}
