#include "bus_unit.hpp"

#include "fast_path.hpp"
#include "m68010/loop_mode.hpp"

#include <vp68k/interconnect/state_visitor.hpp>

#include <boost/endian/conversion.hpp>

#include <utility>

namespace vp68k::detail {
namespace {

constexpr std::uint8_t cycle_width(operand_size size) {
    return size == operand_size::byte ? 1 : 2;
}

template <direction Dir, unsigned Bytes>
[[gnu::always_inline]] inline void move_data(std::uint8_t* host, auto& data) {
    using unit = std::conditional_t<Bytes == 1, std::uint8_t, std::uint16_t>;
    if constexpr (Dir == direction::read)
        data = boost::endian::endian_load<unit, Bytes, boost::endian::order::big>(host);
    else
        boost::endian::endian_store<unit, Bytes, boost::endian::order::big>(host, static_cast<unit>(data));
}

} // namespace

template <bool WithRefresh>
struct bus_unit::in_direct_memory {
    static const cycle_path& fallback(const bus_unit& bus) { return bus.path_on_bus(); }

    template <direction Dir, unsigned Bytes>
    [[gnu::always_inline]] static bool transfer(bus_unit& bus, function_code fc, bus_address address,
                                                std::uint32_t& data) {
        direct_memory::region& region = bus.memory_.guess(address, fc, Dir);
        const std::uint32_t offset = address - region.first_word;
        const bool is_granted = WithRefresh  ? offset < region.bytes && region.clocks_for(Bytes) != 0
                                : Bytes == 1 ? offset < region.single_bytes
                                             : offset / 2 < region.words;
        clock_count clock = bus.state_.clock;
        if (clock >= bus.direct_horizon_ || !is_granted ||
            ((WithRefresh || Dir == direction::write) && bus.pass_.is_recording()))
            return false;
        if (WithRefresh && region.terms.refresh != nullptr) {
            const clock_count stall = bus.refresh_stall(region, clock, region.clocks_for(Bytes));
            region.uncounted_stalls += stall;
            clock += stall;
        }
        bus.state_.clock = clock + region.clocks_for(Bytes);
        ++(Bytes == 1 ? region.uncounted_bytes : region.uncounted_words);
        bus.memory_.note_use();
        move_data<Dir, Bytes>(region.host_of_words + offset, data);
        return true;
    }
};

struct by_slow_path {
    static void fetch(bus_unit& bus, std::uint32_t address, fault_site site) {
        bus_cycle cycle{.fc = bus.code_of(address_space::program)};
        bus.state_.irc = bus.transfer(cycle, address, site, bus_unit::purpose::prefetch);
        bus.state_.fetch_address = address + 2;
    }

    template <std::uint8_t Bytes>
    static std::uint32_t read(bus_unit& bus, std::uint32_t address, fault_site site) {
        bus_cycle cycle{.bytes = Bytes, .fc = bus.code_of(address_space::data)};
        return bus.transfer(cycle, address, site);
    }

    template <std::uint8_t Bytes>
    static void write(bus_unit& bus, std::uint32_t address, std::uint32_t value, fault_site site) {
        bus_cycle cycle{.data = static_cast<std::uint16_t>(Bytes == 1 ? value & 0xFFU : value),
                        .bytes = Bytes,
                        .dir = direction::write,
                        .fc = bus.code_of(address_space::data)};
        bus.transfer(cycle, address, site);
    }
};

constexpr cycle_path slow_path{&by_slow_path::fetch,
                               {&by_slow_path::read<1>, &by_slow_path::read<2>},
                               {&by_slow_path::write<1>, &by_slow_path::write<2>}};

bus_unit::bus_unit(core_state& state, run_control& control, const cpu_model& model, core_bus& outside,
                   undo_journal& journal)
    : state_{state}, outside_{outside}, address_lines_{model.address_lines()},
      shortest_cycle_{model.widths().shortest_cycle()}, control_{control}, model_{model}, memory_{model, journal} {}

void bus_unit::use_on_bus(const cycle_path& path) {
    path_on_bus_ = &path;
    choose_path();
}

void bus_unit::announce_data_cycles(bool wanted) {
    announces_data_cycles_ = wanted;
    choose_path();
}

void bus_unit::log_steps() {
    logs_steps_ = true;
    choose_path();
}

void bus_unit::divert_to(core_bus* replay) {
    callee_ = replay != nullptr ? replay : &outside_;
    choose_path();
}

void bus_unit::visit_state(state_visitor& state) {
    auto cause =
        static_cast<std::size_t>(std::ranges::find(delays::causes, slow_cycle_.cause) - delays::causes.begin());
    state("end cause more bus_lost", slow_cycle_.end, cause, slow_cycle_.more, slow_cycle_.bus_lost);
    state.require(cause < delays::causes.size());
    slow_cycle_.cause = delays::causes.at(cause);
}

void bus_unit::choose_path() {
    path_ = memory_.empty()         ? *path_on_bus_
            : memory_.has_refresh() ? fast_path_for<in_direct_memory<true>>(*this)
                                    : fast_path_for<in_direct_memory<false>>(*this);
    const auto is_code_in_dram = [](const direct_region& each) {
        return is_program(each.fc) && each.terms.refresh != nullptr;
    };
    if (memory_.has_refresh() && std::ranges::none_of(memory_.grants(), is_code_in_dram))
        path_.fetch = fast_path_for<in_direct_memory<false>>(*this).fetch;
    if (announces_data_cycles_)
        path_ = {path_.fetch, slow_path.read, slow_path.write};
    if (callee_ != &outside_)
        path_ = slow_path;
}

void bus_unit::set_horizon(clock_count at) {
    // One clock more, so that no reset can cut off a wait state that has been counted.
    const clock_count waits = memory_.most_wait_states() != 0 ? memory_.most_wait_states() + 1 : 0;
    const clock_count margin = waits + (sends_last_cycles_to_bus_ ? shortest_cycle_ : 0);
    control_.horizon = at;
    direct_horizon_ = std::max(at, margin) - margin;
}

void bus_unit::note_new_regions() {
    pass_.mark_unrepeatable();
    set_horizon(control_.horizon);
    choose_path();
    control_.request_attention();
}

void bus_unit::save_to(undo_journal& journal) {
    count_direct_cycles();
    memory_.close_write_pages();
    journal.save(&slow_cycle_);
    journal.save(&dram_in_use_until_);
    for (const direct_region& each : memory_.grants()) {
        journal.save(each.terms.counters);
        journal.save(each.terms.refresh);
        journal.save(each.terms.bus_free_at);
    }
}

void bus_unit::forget_uncounted_cycles() {
    for (direct_memory::region& each : memory_.regions())
        each.uncounted_words = each.uncounted_bytes = each.uncounted_stalls = 0;
}

void bus_unit::count_regions() {
    for (direct_memory::region& each : memory_.regions()) {
        if ((each.uncounted_words | each.uncounted_bytes) == 0)
            continue;
        const std::uint64_t of_words = std::exchange(each.uncounted_words, 0) * model_.widths().cycles_in_a_word();
        const std::uint64_t of_bytes = std::exchange(each.uncounted_bytes, 0);
        const std::uint64_t cycles = of_words + of_bytes;
        const clock_count wait_states = of_words * each.word_clocks + of_bytes * each.byte_clocks -
                                        cycles * shortest_cycle_ + std::exchange(each.uncounted_stalls, 0);
        state_.bus_cycles += cycles;
        state_.delayed.wait_states += wait_states;
        each.counted_cycles += cycles;
        each.counted_wait_states += wait_states;
        each.terms.count(cycles, wait_states);
    }
}

void bus_unit::count_cycle(const bus_cycle& cycle) {
    const clock_count end = cycle.start + cycle.clocks;
    if (end != state_.clock + shortest_cycle_) {
        delays& delayed = state_.delayed;
        delayed.halted += cycle.halted;
        delayed.bus_lost += cycle.start - state_.clock - cycle.halted + cycle.waited_for_bus;
        slow_cycle_ = {.end = end,
                       .cause = cycle.ending == cycle_ending::vpa || cycle.waited_for_e ? &delays::e_synchronisation
                                                                                        : &delays::wait_states,
                       .more = cycle.clocks - shortest_cycle_ - cycle.waited_for_bus,
                       .bus_lost = cycle.waited_for_bus};
        delayed.*slow_cycle_.cause += slow_cycle_.more;
    }
    state_.clock = end;
    ++state_.bus_cycles;
}

void bus_unit::note_cycle_on_bus(const bus_cycle& cycle) {
    note_cycle_to_device(cycle.dir);
    if (pass_.is_recording())
        pass_.note_cycle(cycle, shortest_cycle_);
    count_cycle(cycle);
}

void bus_unit::cut_short(clock_count at) {
    if (state_.activity != core_activity::stopped && at > state_.clock)
        state_.delayed.halted += at - state_.clock;
    state_.clock = at;
    state_.delayed = state_.delays_by(at);
    const clock_count excess = std::max(std::exchange(slow_cycle_.end, 0), at) - at;
    const clock_count of_its_cause = std::min(excess, slow_cycle_.more);
    state_.delayed.*slow_cycle_.cause -= of_its_cause;
    state_.delayed.bus_lost -= std::min(excess - of_its_cause, slow_cycle_.bus_lost);
}

void bus_unit::run_once(bus_cycle& cycle) {
    cycle.start = state_.clock;
    outside().run_cycle(cycle);
    count_cycle(cycle);
}

void bus_unit::rerun(bus_cycle& cycle) {
    // TAS would have to let go of the bus for a re-run, so it takes the bus error.
    while (cycle.ending == cycle_ending::rerun && !cycle.read_modify_write) {
        state_.clock += bus_error_recovery;
        cycle.ending = cycle_ending::dtack;
        cycle.halted = cycle.waited_for_bus = 0;
        run_once(cycle);
    }
    if (cycle.ending == cycle_ending::rerun)
        cycle.ending = cycle_ending::berr;
}

void bus_unit::run_in_cpu_space(bus_cycle& cycle) {
    run_once(cycle);
    rerun(cycle);
    log_.add(cycle.data, cycle.ending);
}

/// Moves the data and sets the cycle's clocks, but counts nothing. Null if no region holds the cycle.
[[gnu::always_inline]] inline direct_memory::region* bus_unit::access_directly(bus_cycle& cycle) {
    direct_memory::region* region =
        cycle.read_modify_write ? nullptr : memory_.find(cycle.address, cycle.bytes, cycle.fc, cycle.dir);
    if (region == nullptr)
        return nullptr;
    memory_.prepare_access(*region, cycle.address, cycle.bytes);
    cycle.clocks = region->clocks_for(cycle.bytes);
    if (region->terms.refresh != nullptr) {
        cycle.clocks += refresh_stall(*region, cycle.start, cycle.clocks);
        pass_.mark_unrepeatable();
    }
    region->terms.note_end_of_cycle(cycle.start + cycle.clocks);

    using enum direction;
    std::uint8_t* host = region->host + (cycle.address - region->first);
    if (cycle.dir == write && pass_.is_recording())
        pass_.note_write(host, cycle.bytes);
    if (cycle.dir == read)
        cycle.bytes == 1 ? move_data<read, 1>(host, cycle.data) : move_data<read, 2>(host, cycle.data);
    else
        cycle.bytes == 1 ? move_data<write, 1>(host, cycle.data) : move_data<write, 2>(host, cycle.data);
    if (announces_data_cycles_ && !is_program(cycle.fc))
        outside_.direct_cycle_ended(cycle, host);
    return region;
}

bool bus_unit::access_for_bus(bus_cycle& cycle) {
    const direct_region* region = sends_last_cycles_to_bus_              ? nullptr
                                  : model_.widths().has_dynamic_sizing() ? access_sized_directly(cycle)
                                                                         : access_directly(cycle);
    if (region != nullptr)
        region->terms.count(1, cycle.clocks - shortest_cycle_);
    return region != nullptr;
}

void bus_unit::raise_fault(access_fault fault, fault_site site) const {
    const std::uint32_t fetch_address = state_.fetch_address;
    switch (site) {
    case fault_site::last_cycle: fault.stacked_pc = fetch_address - 2; break;
    case fault_site::lag_by_model: fault.stacked_pc = fetch_address - (model_.is_68010() ? 2 : 0); break;
    case fault_site::after_opcode: fault.stacked_pc = state_.instruction_address + 2; break;
    default: fault.stacked_pc = fetch_address - static_cast<unsigned>(site);
    }
    fault.stacked_opcode = site == fault_site::last_cycle ? state_.ir : state_.ird;
    throw fault; // NOLINT(misc-throw-by-value-catch-by-reference)
}

void bus_unit::abort_cycle(const bus_cycle& cycle, std::uint32_t address, fault_site site) {
    outside().cycle_aborted(cycle);
    state_.clock += shortest_bus_cycle;
    raise_fault({.why = access_fault::cause::address_error, .dir = cycle.dir, .fc = cycle.fc, .address = address},
                site);
}

std::uint16_t bus_unit::transfer_once(bus_cycle& cycle, std::uint32_t address, fault_site site) {
    cycle.address = address & address_lines_;
    cycle.start = state_.clock;
    if (cycle.bytes == 2 && (address & 1U) != 0) [[unlikely]]
        abort_cycle(cycle, address, site);
    const clock_count direct_until = sends_last_cycles_to_bus_ ? direct_horizon_ : control_.horizon;
    if (auto* region = !memory_.empty() && cycle.start < direct_until ? access_directly(cycle) : nullptr) {
        state_.clock += cycle.clocks;
        if (cycle.clocks != shortest_bus_cycle)
            slow_cycle_ = {.end = state_.clock, .more = cycle.clocks - shortest_bus_cycle};
        region->uncounted_stalls += cycle.clocks - region->clocks_for(cycle.bytes);
        ++(cycle.bytes == 1 ? region->uncounted_bytes : region->uncounted_words);
        memory_.note_use();
        log_.add(cycle.data);
        return static_cast<std::uint16_t>(cycle.data);
    }
    cycle.asks_if_repeatable = pass_.is_recording();
    outside().run_cycle(cycle);
    note_cycle_on_bus(cycle);
    rerun(cycle);
    log_.add(cycle.data, cycle.ending);
    if (cycle.ending == cycle_ending::berr)
        raise_fault({.dir = cycle.dir, .fc = cycle.fc, .address = address}, site);
    return static_cast<std::uint16_t>(cycle.data);
}

/// The high byte goes first.
std::uint16_t bus_unit::transfer_in_bytes(const bus_cycle& whole, std::uint32_t address, fault_site site) {
    bus_cycle part = whole;
    if (whole.bytes == 1 || (address & 1U) != 0)
        return transfer_once(part, address, site);
    part.bytes = 1;
    part.data = whole.data >> 8U;
    const unsigned high = transfer_once(part, address, site);
    part = whole;
    part.bytes = 1;
    part.data = whole.data & 0xFFU;
    return static_cast<std::uint16_t>(high << 8U | transfer_once(part, address + 1, site));
}

std::uint16_t bus_unit::transfer_continuably(bus_cycle& cycle, std::uint32_t address, fault_site site, purpose why) {
    std::optional<std::uint16_t> word = continuation::replay(state_, control_, cycle, address);
    if (!word) {
        state_.saved.last_cycle = {static_cast<std::uint16_t>(cycle.data), cycle.bytes == 1, cycle.read_modify_write,
                                   why == purpose::prefetch};
        word = transfer_once(cycle, address, site);
    }
    ++state_.saved.progress.cycles;
    return cycle.dir == direction::read && why != purpose::register_load ? continuation::logged(state_, *word) : *word;
}

std::uint16_t bus_unit::transfer(bus_cycle& cycle, std::uint32_t address, fault_site site, purpose why) {
    if (model_.data_bits == 8)
        return transfer_in_bytes(cycle, address, site);
    if (!model_.is_68010())
        return transfer_once(cycle, address, site);
    if (why != purpose::prefetch || !state_.loop.active)
        return transfer_continuably(cycle, address, site, why);
    if (state_.clock > control_.horizon) // a real prefetch would have let the outside catch up, and noticed a reset
        control_.request_attention();
    return loop_displacement;
}

std::uint32_t bus_unit::read(function_code fc, std::uint32_t address, operand_size size, fault_site site) {
    std::uint32_t value = 0;
    for (unsigned offset = 0; offset < static_cast<unsigned>(size); offset += 2) {
        bus_cycle cycle{.bytes = cycle_width(size), .fc = fc};
        value = value << 16U | transfer(cycle, address + offset, site);
    }
    return value;
}

void bus_unit::write(function_code fc, std::uint32_t address, std::uint32_t value, operand_size size, fault_site site) {
    for (unsigned offset = 0; offset < static_cast<unsigned>(size); offset += 2) {
        const std::uint32_t part = size == operand_size::longword && offset == 0 ? value >> 16U : value;
        bus_cycle cycle{.data = static_cast<std::uint16_t>(size == operand_size::byte ? part & 0xFFU : part),
                        .bytes = cycle_width(size),
                        .dir = direction::write,
                        .fc = fc};
        transfer(cycle, address + offset, site);
    }
}

std::uint16_t bus_unit::read_for_register(std::uint32_t address, address_space space) {
    bus_cycle cycle{.fc = code_of(space)};
    return transfer_continuably(cycle, address, fault_site::lag_0, purpose::register_load);
}

std::uint8_t bus_unit::locked_cycle(direction dir, std::uint32_t address, std::uint8_t value, fault_site site) {
    bus_cycle cycle{.data = value,
                    .bytes = 1,
                    .dir = dir,
                    .fc = code_of(address_space::data),
                    .read_modify_write = true,
                    .continues_lock = dir == direction::write};
    return static_cast<std::uint8_t>(transfer(cycle, address, site));
}

void bus_unit::pulse_reset(clock_count clocks) {
    if (!state_.saved.progress.replaying) {
        outside().pulse_reset(state_.clock, state_.clock + clocks);
        log_.add();
    }
    state_.clock += clocks;
}

void bus_unit::announce_exception(unsigned vector, std::uint32_t handler) {
    outside().exception_taken(vector, handler);
    log_.add();
}

} // namespace vp68k::detail
