// The format of the vectors that are made with the core of WinUAE's cputest.

#include "state_vector.hpp"

#include <boost/iostreams/filter/lzma.hpp>
#include <boost/iostreams/filtering_stream.hpp>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <fstream>

namespace vp68k::conformance {
namespace {

using nlohmann::json;

void read_memory(const json& state, std::vector<memory_word>& memory) {
    for (const json& word : state.value("ram", json::array()))
        memory.push_back({word.at(0).get<bus_address>() & models::mc68000.address_lines(), word.at(1)});
}

state_vector read_vector(const json& fields) {
    state_vector read;
    test_case& states = read.states;
    states.name = fields.at("name");
    const json& initial = fields.at("initial");
    if (!initial.contains("ssp")) {
        read.text = fields.dump();
        return read;
    }
    read.model = initial.contains("vbr") ? models::mc68010 : models::mc68000;
    states.initial.d = initial.at("d");
    states.initial.a = initial.at("a");
    for (const char* name : {"usp", "ssp", "sr", "pc", "vbr", "sfc", "dfc"})
        if (initial.contains(name))
            set_register(states.initial, name, initial.at(name));
    read_memory(initial, states.memory);
    for (const memory_word& word : states.memory)
        if (const bus_address offset = (word.address - states.initial.pc) & models::mc68000.address_lines(); offset < 4)
            states.initial.prefetch.at(offset / 2) = word.value;

    states.final = states.initial;
    for (const auto& [name, value] : fields.at("final").get_ref<const json::object_t&>())
        if (name != "ram")
            set_register(states.final, name, value);
    read_memory(fields.at("final"), states.final_memory);

    read.exceptions = fields.value("exceptions", read.exceptions);
    const json masks = fields.value("mask", json::object());
    read.sr_mask = masks.value("sr", read.sr_mask);
    for (const json& word : masks.value("ram", json::array()))
        read.memory_masks[word.at(0).get<bus_address>() & models::mc68000.address_lines()] = word.at(1);
    if (fields.contains("until"))
        read.until = fields.at("until");
    if (fields.contains("clocks"))
        read.clocks = fields.at("clocks");
    read.is_stopped = fields.contains("stopped") && fields.at("stopped") != false;
    read.has_note = !fields.value("notes", json::array()).empty();
    return read;
}

} // namespace

bool is_state_vector_file(const std::filesystem::path& path) {
    std::string first;
    std::getline(std::ifstream{path} >> std::ws, first);
    return path.extension() == ".xz" ||
           (first.find(R"("initial")") != std::string::npos && first.find(R"("cycles")") == std::string::npos);
}

std::vector<state_vector> read_state_vector_file(const std::filesystem::path& path) {
    std::ifstream file{path, std::ios::binary};
    boost::iostreams::filtering_istream text;
    if (path.extension() == ".xz")
        text.push(boost::iostreams::lzma_decompressor{});
    text.push(file);
    text.exceptions(std::ios::badbit);
    std::vector<state_vector> vectors;
    unsigned number = 1;
    try {
        for (std::string line; std::getline(text, line); ++number)
            if (line.find_first_not_of(" \t\r") != std::string::npos)
                vectors.push_back(read_vector(json::parse(line)));
    } catch (const std::exception& error) {
        throw std::runtime_error{fmt::format("{}:{}: {}", path.string(), number, error.what())};
    }
    return vectors;
}

} // namespace vp68k::conformance
