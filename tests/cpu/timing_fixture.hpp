#pragma once

// Holds a model to the tables of the M68000 User's Manual, which are written here as clocks/reads/writes.

#include "core_fixture.hpp"

#include <fmt/format.h>

#include <sstream>

namespace vp68k::test {

struct cost {
    clock_count clocks = 0;
    std::ptrdiff_t reads = 0;
    std::ptrdiff_t writes = 0;

    cost operator+(const cost& more) const { return {clocks + more.clocks, reads + more.reads, writes + more.writes}; }
    [[nodiscard]] std::string text() const { return fmt::format("{}/{}/{}", clocks, reads, writes); }
};

/// Nothing for a dash.
inline std::vector<std::optional<cost>> costs_in(const std::string& text) {
    std::vector<std::optional<cost>> all;
    std::istringstream words{text};
    for (std::string word; words >> word;) {
        cost each;
        char slash = 0;
        std::istringstream{word} >> each.clocks >> slash >> each.reads >> slash >> each.writes;
        all.push_back(word == "-" ? std::nullopt : std::optional{each});
    }
    return all;
}

inline const std::vector<std::string> modes{"(a0)",     "(a0)+",    "-(a0)",      "4(a0)",           "4(a0,d7.w)",
                                            "0x2000:w", "0x2000:l", ".+0x40(pc)", ".+0x40(pc,d7.w)", "#0x94"};
/// How many of those an instruction takes.
enum reach : std::uint8_t { none = 0, alterable = 7, in_memory = 9, any = 10 };

/// For each mode, by size.
using address_times = std::array<std::string, 3>;

/// `?` stands for each size that has a cost. `@` stands for each mode, whose time is added.
struct row {
    std::string source;
    std::string costs;
    reach modes = none;
    const address_times* added = nullptr;
};

inline std::string replaced(std::string text, char mark, const std::string& by) {
    const std::size_t at = text.find(mark);
    return at == std::string::npos ? text : text.replace(at, 1, by);
}

struct timing_fixture : core_fixture {
    timing_fixture(const cpu_model& model, const address_times& fetch) : core_fixture{model}, fetch_{fetch} {}

    void add(const std::string& source, const cost& wanted) { cases_.emplace_back(source, wanted); }
    void add(const std::vector<row>& rows) {
        for (const row& each : rows) {
            const auto by_size = costs_in(each.costs);
            for (std::size_t size = 0; size < by_size.size(); ++size) {
                const std::string source = replaced(each.source, '?', std::string(1, "bwl"[size]));
                const auto added = costs_in((each.added != nullptr ? *each.added : fetch_).at(size));
                if (by_size[size] && each.modes == none)
                    add(source, by_size[size].value_or(cost{}));
                for (std::size_t mode = 0; by_size[size] && mode < each.modes; ++mode)
                    add(replaced(source, '@', modes[mode]),
                        by_size[size].value_or(cost{}) + added.at(mode).value_or(cost{}));
            }
        }
    }
    /// For tables with a column for each mode.
    void add_by_mode(const std::string& source, const std::string& costs, const cost& more = {}) {
        const auto by_mode = costs_in(costs);
        for (std::size_t mode = 0; mode < by_mode.size(); ++mode)
            if (const auto& each = by_mode[mode])
                add(replaced(source, '@', modes[mode]), *each + more);
    }
    /// A table of MOVE, with a row for each source from Dn to #data, and a column for each destination.
    void add_moves(char size, const std::array<const char*, 12>& table) {
        std::vector<std::string> sources{"d0", "a0"};
        std::vector<std::string> destinations{"d1", "a1"};
        sources.insert(sources.end(), modes.begin(), modes.end());
        destinations.insert(destinations.end(), modes.begin(), modes.begin() + alterable);
        for (std::size_t from = 0; from < table.size(); ++from) {
            const auto by_destination = costs_in(table.at(from));
            for (std::size_t to = 0; to < destinations.size(); ++to)
                if (size != 'b' || (from != 1 && to != 1))
                    add(fmt::format("move.{} {},{}", size, sources[from], destinations[to]),
                        by_destination.at(to).value_or(cost{}));
        }
    }

    void prepare() {
        wipe();
        initial.d = {2, 5, 0xFFFF, 31, 0, 1, 0xFFFFFFFF, 0};
        initial.a = {0x2000, 0x3000};
        for (bus_address offset = 0; offset < 8; offset += 2)
            set_word(stack + offset, 0x0700);
    }
    cost measured(clock_count clocks) {
        const auto writes = std::ranges::count(cycles, direction::write, &bus_cycle::dir);
        return {clocks, std::ssize(cycles) - writes, writes};
    }
    void check_all(std::size_t at_least) {
        constexpr std::size_t slot = 16;
        std::string source;
        for (const auto& each : cases_)
            source += each.first + "; .balignw 16,0x4E71\n";
        const std::string bytes = assemble(source);
        BOOST_TEST_REQUIRE(bytes.size() == slot * cases_.size());
        for (std::size_t index = 0; index < cases_.size(); ++index) {
            prepare();
            start_code(bytes.substr(slot * index, slot));
            BOOST_TEST(measured(step()).text() == cases_[index].second.text(),
                       cases_[index].first << " takes " << measured(cpu.state().clock).text() << ", not "
                                           << cases_[index].second.text());
        }
        BOOST_TEST(cases_.size() >= at_least);
    }
    /// The cost of what follows an instruction: a trace or an interrupt.
    std::string after_nop(std::uint16_t sr, interrupt_level level) {
        prepare();
        initial.sr = sr;
        acknowledge_ending = cycle_ending::dtack;
        acknowledge_vector = 64;
        start("nop; nop");
        cpu.set_ipl(0, level);
        step();
        if (level != 0)
            step();
        cycles.clear();
        return measured(step()).text();
    }
    std::string of(std::string_view source, std::uint16_t sr = 0x2700) {
        prepare();
        initial.sr = sr;
        start(source);
        return measured(step()).text();
    }

private:
    address_times fetch_;
    std::vector<std::pair<std::string, cost>> cases_;
};

inline std::vector<row> for_each_of(std::initializer_list<const char*> mnemonics, const std::vector<row>& rows) {
    std::vector<row> all;
    for (const char* mnemonic : mnemonics)
        for (const row& each : rows)
            all.push_back({mnemonic + each.source, each.costs, each.modes, each.added});
    return all;
}

} // namespace vp68k::test
