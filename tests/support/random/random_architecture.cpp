// What random_system::with_architecture() adds to a board.

#include "random_system.hpp"

#include <fmt/format.h>

namespace vp68k::test {

std::string random_system::dram_keys() {
    if (!has_architecture_ || one_in(2))
        return ", type = 'ram'";
    return fmt::format(", type = 'dram', ras = '{} ns', cas = '{} ns', precharge = '{} ns', banks = {}{}",
                       100 + below(300), 50 + below(150), 80 + below(200), 1U << below(3),
                       one_in(2) ? fmt::format(", page = {}", 64U << below(6)) : "");
}

std::string random_system::line_of(const std::string& processor, bool shares_memory) {
    const auto cache_keys = [&](unsigned line) {
        return fmt::format("type = 'cache', size = {}, line = {}, ways = {}, holds = '{}', write_policy = '{}', "
                           "snoop = {}, hit_wait = {}, miss_wait = {}",
                           256U << below(6), line, 1U << below(3),
                           one_of({"both", "both", "both", "data", "instructions"}), one_of({"through", "back"}),
                           !one_in(8), one_in(4) ? 1 : 0, below(2));
    };
    const auto buffer_keys = [&] { return fmt::format("type = 'write_buffer', depth = {}", 1 + below(4)); };
    const auto covered = [&] {
        return shares_memory && one_in(2)
                   ? fmt::format(", covers = ['{0}_rom', '{0}_ram', '{0}_paged', 'common']", processor)
                   : "";
    };
    std::string text;
    unsigned count = 0;
    const auto add = [&](const std::string& keys) {
        text += fmt::format("{0}_line{1} = {{ bus = '{0}', {2} }}\n", processor, ++count, keys);
    };
    if (one_in(10))
        add(buffer_keys() + covered());
    if (!one_in(4))
        add(cache_keys(2U << below(3)) + covered());
    if (one_in(6))
        add(cache_keys(8U << below(2)) + covered());
    if (one_in(3))
        add(buffer_keys() + covered());
    if (one_in(4))
        add(fmt::format("{}, before = '{}_{}'", one_in(2) ? cache_keys(2U << below(2)) : buffer_keys(), processor,
                        one_of({"ram", "ram", "rom", "paged"})));
    if (one_in(10))
        add(fmt::format("{}, before = '{}_latch'", buffer_keys(), processor));
    return text;
}

std::string random_system::traffic_keys(unsigned shortest_period) {
    return fmt::format("every = '{} us', jitter = '{} us', seed = {}, burst = {}", shortest_period + below(1000),
                       below(300), below(100), 1 + below(8));
}

std::string random_system::traffic_of(const std::string& processor) {
    std::string text;
    const auto add = [&](const char* type, const std::string& bus, const std::string& keys) {
        text += fmt::format("{0}_{1} = {{ type = '{1}', bus = '{2}', {3} }}\n", processor, type, bus, keys);
    };
    const bool is_on_backplane = !backplane_arbiter_.empty() && one_in(2);
    if (!one_in(3))
        add("bus_source", is_on_backplane ? "shared" : processor,
            fmt::format("{}, direction = '{}', size = {}, address = {}{}", traffic_keys(40), one_of({"read", "write"}),
                        2 + 2 * below(200), one_of({"0x200100", is_on_backplane ? "0x400000" : "0x108000"}),
                        is_on_backplane ? requester_keys(", ") : ""));
    if (one_in(3))
        add("interrupt_source", is_on_backplane && processor == "cpu" ? "shared" : processor,
            traffic_keys(2000) + ", irq = 5, vector = 67");
    if (one_in(4))
        add("serial_source", processor,
            fmt::format("{}, baud = {}, pins.txd = '{}_console.rxd'", traffic_keys(3000), 20'000 + below(20'000),
                        processor));
    return text;
}

std::string random_system::requester_keys(const char* separator) {
    if (backplane_arbiter_.empty())
        return "";
    return fmt::format("{0}request_level = {1}{0}release = '{2}'{0}bus_clear = {3}", separator,
                       backplane_arbiter_ == "single-level" ? 3 : below(4), one_of({"when-done", "on-request"}),
                       !one_in(4));
}

std::string random_system::windows_of(std::size_t index) {
    if (backplane_arbiter_.empty())
        return "";
    const std::string& name = processors_[index];
    std::string text =
        fmt::format("{0}_in = {{ type = 'slave_window', bus = '{0}', base = {1}, size = 0x4000, to = 0x108000, "
                    "wait = {2} }}\n",
                    name, 0x400000 + 0x10000 * index, below(2));
    if (one_in(2))
        text += fmt::format(
            "{0}_out = {{ type = 'master_window', bus = '{0}', base = 0x200000, size = 1024, posted = false }}\n"
            "{0}_far = {{ type = 'master_window', bus = '{0}', base = 0x400000, size = 0x40000, wait = 1 }}\n",
            name);
    return text;
}

} // namespace vp68k::test
