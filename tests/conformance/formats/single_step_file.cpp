// The binary format of the SingleStepTests/m68000 suite.

#include "test_case.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <fstream>
#include <sstream>

namespace vp68k::conformance {
namespace {

enum class magic : std::uint32_t {
    file = 0x1A3F5D71,
    test = 0xABC12367,
    name = 0x89ABCDEF,
    state = 0x01234567,
    activity = 0x456789AB,
};

enum class entry_kind : std::uint8_t { idle, write, read, test_and_set, aborted_read, aborted_write };

class vector_reader {
public:
    explicit vector_reader(const std::filesystem::path& path) : path_{path} {
        std::ostringstream content;
        content << std::ifstream{path, std::ios::binary}.rdbuf();
        bytes_ = content.str();
    }

    std::vector<test_case> read_file() {
        expect(magic::file);
        std::vector<test_case> cases;
        for (std::uint32_t count = number(); count != 0; --count)
            cases.push_back(read_case());
        return cases;
    }

private:
    [[noreturn]] void fail(std::string_view why) const {
        throw std::runtime_error{fmt::format("{}: at byte {}: {}", path_.string(), position_, why)};
    }

    std::string_view take(std::size_t count) {
        if (count > bytes_.size() - position_)
            fail("the file is cut off");
        position_ += count;
        return std::string_view{bytes_}.substr(position_ - count, count);
    }

    template <class Number = std::uint32_t>
    Number number() {
        const std::string_view field = take(sizeof(Number));
        std::uint32_t value = 0;
        for (std::size_t index = field.size(); index != 0; --index)
            value = value << 8U | static_cast<std::uint8_t>(field[index - 1]);
        return static_cast<Number>(value);
    }

    void expect(magic wanted) {
        if (number<magic>() != wanted)
            fail("wrong magic number for the single-step format");
    }

    void begin_block(magic wanted) {
        number();
        expect(wanted);
    }

    register_set read_state(std::vector<memory_word>& memory) {
        begin_block(magic::state);
        register_set registers;
        for (std::uint32_t& value : registers.d)
            value = number();
        for (std::uint32_t& value : registers.a)
            value = number();
        registers.usp = number();
        registers.ssp = number();
        registers.sr = static_cast<std::uint16_t>(number());
        registers.pc = number();
        for (std::uint16_t& value : registers.prefetch)
            value = static_cast<std::uint16_t>(number());
        for (std::uint32_t count = number(); count != 0; --count)
            memory.push_back({number() & models::mc68000.address_lines() & ~1U, number<std::uint16_t>()});
        return registers;
    }

    recorded_cycle read_cycle(entry_kind kind) {
        if (kind > entry_kind::aborted_write || kind == entry_kind::test_and_set)
            fail("unknown kind of bus activity");
        recorded_cycle cycle;
        cycle.dir = kind == entry_kind::write || kind == entry_kind::aborted_write ? direction::write : direction::read;
        cycle.aborted = kind >= entry_kind::aborted_read;
        cycle.fc = static_cast<function_code>(number());
        cycle.address = number() & models::mc68000.address_lines();
        const std::uint32_t data = number();
        const bool upper = number() != 0;
        const bool lower = number() != 0;
        cycle.bytes = upper == lower ? 2 : 1;
        cycle.address |= cycle.aborted || !upper ? 1 : 0;
        cycle.data = static_cast<std::uint16_t>(lower ? data : data >> 8U);
        cycle.data_mask = cycle.aborted ? 0 : cycle.bytes == 2 ? 0xFFFF : 0xFF;
        return cycle;
    }

    test_case read_case() {
        test_case read;
        begin_block(magic::test);
        begin_block(magic::name);
        read.name = take(number());
        read.initial = read_state(read.memory);
        read.initial.pc -= 4;
        read.final = read_state(read.final_memory);
        read.compare_prefetch = true;

        begin_block(magic::activity);
        read.clocks = number();
        clock_count clock = 0;
        for (std::uint32_t count = number(); count != 0; --count) {
            const auto kind = number<entry_kind>();
            const clock_count length = number();
            if (kind != entry_kind::idle) {
                recorded_cycle& cycle = read.cycles.emplace_back(read_cycle(kind));
                cycle.start = clock;
                cycle.clocks = length;
            }
            clock += length;
        }
        return read;
    }

    std::filesystem::path path_;
    std::string bytes_;
    std::size_t position_ = 0;
};

/// A word of memory also replaces the data of the write that put it there.
void correct(test_case& test, const nlohmann::json& erratum) {
    for (const auto& [name, value] : erratum.value("registers", nlohmann::json::object_t{}))
        set_register(test.final, name, value);
    for (const nlohmann::json& word : erratum.value("ram", nlohmann::json::array())) {
        const memory_word right{word.at(0).get<bus_address>() & models::mc68000.address_lines(), word.at(1)};
        std::erase_if(test.final_memory, [&](const memory_word& each) { return each.address == right.address; });
        test.final_memory.push_back(right);
        for (recorded_cycle& cycle : test.cycles)
            if (cycle.dir == direction::write && cycle.address == right.address)
                cycle.data = right.value;
    }
}

} // namespace

std::vector<test_case> read_single_step_file(const std::filesystem::path& path) {
    std::vector<test_case> cases = vector_reader{path}.read_file();
    const std::filesystem::path errata = path.parent_path() / "errata.json";
    if (!std::filesystem::exists(errata))
        return cases;
    try {
        for (const nlohmann::json& erratum : nlohmann::json::parse(std::ifstream{errata}))
            if (const std::size_t number = erratum.at("case");
                erratum.at("file") == path.filename().string() && number < cases.size())
                correct(cases[number], erratum);
    } catch (const std::exception& error) {
        throw std::runtime_error{fmt::format("{}: {}", errata.string(), error.what())};
    }
    return cases;
}

} // namespace vp68k::conformance
