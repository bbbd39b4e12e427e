#pragma once

#include "support/process.hpp"

#include <vp68k/interconnect/cpu_model.hpp>

#include <random>

namespace vp68k::test {

/// What a random program has lived through. Together they are its exit status, which bit 6 keeps apart from vp68k's.
enum class experience : std::uint8_t {
    pia_interrupt = 1,
    serial_interrupt = 2,
    timer_interrupt = 4,
    dma_complete = 8,
    dma_error = 16,
    second_boot = 32,
    bus_error = 128,
};

/// A board and its firmware, made from a seed.
class random_system {
public:
    /// Wild code soon faults. Hot code keeps to loops, on a calmer board, so that the translator takes it up.
    enum class temper : bool { wild, hot };

    explicit random_system(unsigned seed, temper wanted = temper::wild)
        : random_{seed}, is_hot_{wanted == temper::hot} {}

    /// The board then also has models in line, DRAM, sources of traffic and, if it has a shared bus, mostly a
    /// backplane.
    random_system& with_architecture() {
        has_architecture_ = true;
        return *this;
    }

    /// In place of a 68000 or a 68010. Its memories have ports of any width, and its cache is now on and now off.
    random_system& with_68020() {
        is_68020_ = true;
        return *this;
    }

    /// The memory that the processors have in common is then a model from the tests' plugin.
    random_system& with_plugin() {
        has_plugin_ = true;
        return *this;
    }

    /// For `vp68k run`. The files are in the scratch folder.
    command arguments();
    std::string noise(std::size_t length);

private:
    unsigned below(unsigned limit) { return static_cast<unsigned>(random_() % limit); }
    bool one_in(unsigned count) { return below(count) == 0; }
    std::string one_of(const std::vector<std::string>& choices);

    std::string bus_keys(bool has_bgack);
    std::string memory_keys(bool dynamic);
    std::string port_key();
    std::string dma_keys(const std::string& processor);
    std::string devices_of(const std::string& processor, const std::string& dma_bus);
    std::string dram_keys();
    std::string line_of(const std::string& processor, bool shares_memory);
    std::string traffic_keys(unsigned shortest_period);
    std::string traffic_of(const std::string& processor);
    std::string requester_keys(const char* separator);
    std::string windows_of(std::size_t index);
    std::vector<std::uint8_t> instruction();
    std::string dma_job(unsigned number);
    std::string program(bool has_dma);

    std::mt19937 random_;
    bool is_hot_;
    std::vector<std::string> processors_;
    cpu_model model_;
    bool is_68020_ = false;
    bool has_plugin_ = false;
    bool has_mmu_ = false;
    bool has_architecture_ = false;
    std::string backplane_arbiter_; ///< empty without one
};

} // namespace vp68k::test
