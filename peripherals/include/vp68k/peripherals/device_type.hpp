#pragma once

// How a model tells a board what it is called, which keys it takes, and how it is made.

#include <vp68k/interconnect/master_port.hpp>
#include <vp68k/interconnect/region.hpp>

#include <functional>
#include <map>
#include <memory>

namespace vp68k {

class address_translator;
class ethernet;
class memory_view;

/// A key of a device's table in a board file. The board checks the value against the type, and fills in the default.
struct key_spec {
    enum class kind : std::uint8_t {
        untyped,
        number,
        size,
        address,
        frequency,
        seconds,
        choice,
        memory,
        date,
        flag,
        size_or_zero
    };

    /// Whoever reads an untyped key checks it.
    key_spec(const char* name) : name{name} {} // NOLINT(google-explicit-constructor): a list of names is a list of keys
    /// `usual` is the default as a board file would give it, or empty for none.
    key_spec(std::string_view name, kind type, std::string_view usual = {}, std::uint32_t highest = ~0U)
        : name{name}, type{type}, usual{usual}, highest{highest} {}

    static key_spec number(std::string_view name, std::string_view usual, std::uint32_t highest) {
        return {name, kind::number, usual, highest};
    }
    static key_spec frequency(std::string_view name, std::string_view usual = {}) {
        return {name, kind::frequency, usual};
    }
    static key_spec choice(std::string_view name, std::string_view usual, std::vector<std::string_view> choices) {
        key_spec made{name, kind::choice, usual};
        made.choices = std::move(choices);
        return made;
    }
    /// `example` is a value, for the message when the key is missing.
    static key_spec required(std::string_view name, kind type, std::string_view example) {
        key_spec made{name, type};
        made.example = example;
        return made;
    }

    std::string_view name;
    kind type = kind::untyped;
    std::string_view usual;
    std::uint32_t highest = ~0U; ///< of a number, or of seconds
    std::vector<std::string_view> choices;
    std::string_view example;
};

/// What a model may need from the board around it.
struct device_context {
    using initiator_socket = tlm::tlm_base_initiator_socket_b<>;

    const char* name; ///< for its sc_module
    const clock_domain& clock;
    bus_widths widths; ///< on a bus of 32 bits, the data lines are those of the device's port
    /// Of its typed keys that are given or have a default. A choice is its index, and a date the seconds since 1970.
    std::map<std::string_view, double, std::less<>> values;

    /// Makes a socket of the model's a master of its bus.
    std::function<master_port&(initiator_socket&)> add_master;
    /// Leads a socket to the register at that address, outside any bus cycle, as a DMA controller's ACK does.
    std::function<void(initiator_socket&, bus_address)> select_by_ack;
    std::function<void(address_translator&)> put_in_front_of_bus;
    /// For a model in line: the memories that it covers, which are known once the board is complete.
    std::function<const memory_view&()> memories;
    /// For what it does at random: the same in each run, and another for each device and for each `phase` of the board.
    std::uint64_t seed = 0;
    /// Whether what repeats is to begin at a random time within its period.
    bool has_random_phase = false;
    /// The cable that its key `network` names.
    std::function<ethernet&()> network;
    /// For later: ends the run with that status.
    std::function<void(std::uint16_t)> exit;
    /// Refuses the board file for the value of a key, and says what is wanted. It does not return.
    std::function<void(std::string_view key, std::string_view wanted)> refuse;

    [[nodiscard]] bool has(std::string_view key) const { return values.contains(key); }
    // These throw std::out_of_range unless it has the key.
    /// Also of a size, an address or a choice.
    [[nodiscard]] std::uint32_t number(std::string_view key) const {
        return static_cast<std::uint32_t>(values.at(key));
    }
    /// Refuses any other number.
    [[nodiscard]] std::uint32_t power_of_two(std::string_view key, std::uint32_t lowest, std::uint32_t highest) const {
        if (!std::has_single_bit(number(key)) || number(key) < lowest || number(key) > highest)
            refuse(key, "give a power of two from " + std::to_string(lowest) + " to " + std::to_string(highest));
        return number(key);
    }
    [[nodiscard]] clock_domain frequency(std::string_view key) const { return clock_domain{values.at(key)}; }
    [[nodiscard]] tick duration(std::string_view key) const {
        return sc_core::sc_time{values.at(key), sc_core::SC_SEC}.value();
    }
    [[nodiscard]] std::optional<clock_domain> frequency_if_any(std::string_view key) const {
        return has(key) ? std::optional{frequency(key)} : std::nullopt;
    }
};

struct made_model {
    std::unique_ptr<sc_core::sc_module> model;
    tlm::tlm_base_target_socket_b<>* socket;
    std::uint32_t size; ///< in bytes, or byte-wide registers
    /// For a model with registers wider than a byte: it has read `stride` itself, and `size` counts addresses.
    bool includes_stride = false;
    tlm::tlm_base_initiator_socket_b<>* onward = nullptr; ///< of a model in line
    std::optional<dram_timing> dram = {};
    /// On a bus of 32 bits, if the model itself decides the width of its port.
    std::optional<unsigned> port_bits = {};
};

/// For a class with `socket` and size(), whose constructor takes its name and then these arguments.
template <class Model, class... Arguments>
made_model make_model(const device_context& context, Arguments&&... arguments) {
    auto model = std::make_unique<Model>(context.name, std::forward<Arguments>(arguments)...);
    auto* socket = &model->socket;
    const auto size = static_cast<std::uint32_t>(model->size());
    return {std::move(model), socket, size};
}

/// For a class with `socket` and `onward`.
template <class Model, class... Arguments>
made_model make_inline_model(const device_context& context, Arguments&&... arguments) {
    auto model = std::make_unique<Model>(context.name, std::forward<Arguments>(arguments)...);
    Model& made = *model;
    return {.model = std::move(model), .socket = &made.socket, .size = 1, .onward = &made.onward};
}

struct interrupt_output {
    std::string_view key; ///< gives its level
    std::string_view pin; ///< stands for all whose names begin so
    /// Its requests are a timer's, so a `phase` of the board moves them.
    bool is_periodic = false;
};

/// What `type = "..."` can name. Its pins are the model's ports, and its registers are in the model's table.
template <class Context>
struct basic_model_type {
    using interrupt_output = vp68k::interrupt_output;

    std::string_view name; ///< in lower case
    std::function<made_model(const Context&)> make;
    /// Its own, beyond those that place it on the bus, wire it and route its interrupts.
    std::vector<key_spec> keys = {};
    termination default_ending = termination::dtack;
    /// Whether it answers the acknowledge of its interrupt, a read with function code 7. If not, it is autovectored.
    bool supplies_vector = false;
    std::vector<interrupt_output> interrupts = {{"irq", "irq"}};
    /// False for a part that has only pins. It then takes no `base`.
    bool has_address = true;
    /// It stands behind a master or before a target, and has no address.
    bool stands_in_line = false;
    /// Only the acknowledge ends its request, so that cannot be left unwired.
    bool releases_on_acknowledge = false;
    /// A pin without whose wire it does nothing.
    std::string_view needed_pin = {};
};

using device_type = basic_model_type<device_context>;

/// All that this library has.
std::vector<device_type> device_types();

} // namespace vp68k
