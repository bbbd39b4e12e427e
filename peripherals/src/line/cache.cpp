// What the cache does for its own master.

#include <vp68k/peripherals/cache.hpp>

#include <fmt/format.h>

namespace vp68k {

cache::cache(const sc_core::sc_module_name& name, const clock_domain& clock, const memory_view& memories,
             const cache_options& options)
    : inline_model{name, clock}, memories_{memories}, options_{options}, lines_{options.shape},
      evicted_(options.shape.line) {
    declare_counter("hits", hits_);
    declare_counter("misses", misses_);
    declare_counter("passed", passed_);
    declare_counter("write_backs", write_backs_);
    declare_counter("invalidations", invalidations_);
    SC_METHOD(sense_clear);
    sensitive << clear_n;
}

device_type cache::type() {
    const auto make = [](const device_context& board) {
        const std::uint32_t line = board.power_of_two("line", 2, longest_line);
        const std::uint32_t ways = board.power_of_two("ways", 1, most_ways);
        const bool is_empty = board.number("size") == 0;
        return make_inline_model<cache>(
            board, board.clock, board.memories(),
            cache_options{
                .shape = {is_empty ? line * ways : board.power_of_two("size", line * ways, largest_size), line, ways},
                .holds = is_empty ? cache_options::content::nothing
                                  : static_cast<cache_options::content>(board.number("holds")),
                .writes_back = board.number("write_policy") != 0,
                .snoops = board.number("snoop") != 0,
                .hit_wait = board.number("hit_wait"),
                .miss_wait = board.number("miss_wait")});
    };
    using enum key_spec::kind;
    constexpr std::uint32_t longest_wait = 1000;
    return {.name = "cache",
            .make = make,
            .keys = {key_spec::required("size", size_or_zero, "4 KiB"),
                     {"line", size, "2"},
                     {"ways", number, "1"},
                     key_spec::choice("holds", "both", {"both", "instructions", "data"}),
                     key_spec::choice("write_policy", "through", {"through", "back"}),
                     {"snoop", flag, "true"},
                     key_spec::number("hit_wait", "0", longest_wait),
                     key_spec::number("miss_wait", "0", longest_wait),
                     "covers"},
            .interrupts = {},
            .has_address = false,
            .stands_in_line = true};
}

/// Nothing unless it is a plain run of bytes within one line.
std::optional<cache::place> cache::place_of(const tlm::tlm_generic_payload& payload) const {
    const std::uint32_t offset = lines_.offset_of(payload.get_address());
    if (payload.get_command() == tlm::TLM_IGNORE_COMMAND || payload.get_data_length() > lines_.line_size() - offset ||
        check_plain_access(payload, std::uint64_t{highest_address} + 1) != tlm::TLM_OK_RESPONSE)
        return std::nullopt;
    const auto found = memories_.find(payload.get_address(), function_code_of(payload), direction_of(payload));
    return found && lines_.offset_of(found->location) == offset ? found : std::nullopt;
}

bool cache::may_serve(tlm::tlm_generic_payload& payload, const place& found) const {
    using enum cache_options::content;
    const bus_extension* signals = signals_of(payload);
    const bool is_fetch = signals != nullptr && is_program(signals->space) && payload.is_read();
    return found.is_permitted && !found.is_overlaid && (signals == nullptr || !signals->read_modify_write) &&
           (options_.holds == both || options_.holds == (is_fetch ? instructions : data)) &&
           (payload.is_read() || (options_.writes_back && found.is_ram && found.is_local));
}

bool cache::covers_line(const tlm::tlm_generic_payload& payload, std::uint64_t location) const {
    const std::uint32_t offset = lines_.offset_of(location);
    for (std::uint32_t byte = 0; byte < lines_.line_size(); ++byte) {
        const auto found =
            memories_.find(payload.get_address() - offset + byte, function_code_of(payload), direction::read);
        if (!found || !found->is_permitted || found->is_overlaid || found->location != location - offset + byte)
            return false;
    }
    return true;
}

/// Memory may not have all of a line until it has been written back.
bool cache::is_modified(const tag& line) const {
    const bool is_leaving = job_.next == job::step::evicting || job_.next == job::step::writing_back;
    return line.is_valid && (line.is_dirty || (is_leaving && lines_.index_of(line) == job_.victim));
}

tick cache::serve_from(tag& line, tlm::tlm_generic_payload& payload, tick request) {
    const std::uint32_t offset = lines_.offset_of(payload.get_address());
    const std::span<std::uint8_t> bytes = lines_.bytes_of(line);
    const unsigned length = payload.get_data_length();
    if (payload.is_read()) {
        std::copy_n(&bytes[offset], length, payload.get_data_ptr());
    } else {
        if (request == current_tick()) {
            overwritten_.at = request;
            overwritten_.line = &line;
            overwritten_.was_modified = line.is_dirty;
            overwritten_.bytes.assign(bytes.begin(), bytes.end());
        }
        std::copy_n(payload.get_data_ptr(), length, &bytes[offset]);
        line.is_dirty = true;
        line.address = static_cast<bus_address>(payload.get_address()) - offset;
        line.fc = function_code_of(payload);
    }
    lines_.touch(line);
    payload.set_response_status(tlm::TLM_OK_RESPONSE);
    const clock_count further_words =
        shortest_cycle_of(payload) == shortest_68020_cycle ? 0 : (std::max(length, 1U) - 1) / 2;
    return request + free_latency(clock()) +
           clock().start_of(options_.hit_wait + further_words * (shortest_bus_cycle + options_.hit_wait));
}

std::optional<tick> cache::answer_at_once(tlm::tlm_generic_payload& payload, tick request) {
    if (!sightings_.empty())
        catch_up(request);
    const std::optional<place> found = place_of(payload);
    tag* line = found && may_serve(payload, *found) ? lines_.find(found->location) : nullptr;
    if (line == nullptr)
        return std::nullopt;
    ++hits_;
    return serve_from(*line, payload, request);
}

void cache::begin_job(tlm::tlm_generic_payload& payload, tick request) {
    const std::optional<place> found = place_of(payload);
    job_ = {.next = job::step::passing, .at = request};
    if (found) {
        job_.location = found->location;
        job_.is_ram = found->is_ram;
    }
    if (!found || !may_serve(payload, *found) || !covers_line(payload, found->location)) {
        ++passed_;
        return;
    }
    ++misses_;
    job_.next = job::step::choosing;
    job_.at += clock().start_of(options_.miss_wait);
    job_.victim = lines_.index_of(lines_.victim_for(found->location));
}

tick cache::move_line(tlm::tlm_command command, bus_address address, function_code fc, std::span<std::uint8_t> bytes) {
    bus_payload& burst = *(last_moved_ = &pool_.next());
    burst.prepare(command, address, lines_.line_size());
    burst.set_data_ptr(bytes.data());
    burst.signals.space = fc;
    const tick response = forward(burst, job_.at);
    job_.at = next_request(burst, job_.at, response);
    job_.waited_for_bus += burst.details.waited_for_bus;
    return response;
}

/// A line that another master writes to meanwhile is written back again.
void cache::make_room() {
    for (tag& line = lines_.all()[job_.victim];; job_.next = job::step::evicting) {
        if (job_.next != job::step::writing_back) {
            wait_until(job_.at);
            catch_up(job_.at);
            if (!line.is_valid || !line.is_dirty)
                return;
            std::ranges::copy(lines_.bytes_of(line), evicted_.begin());
            line.is_dirty = false;
            job_.next = job::step::writing_back;
            ++write_backs_;
        }
        move_line(tlm::TLM_WRITE_COMMAND, line.address, line.fc, evicted_);
        if (last_moved_->signals.rerun)
            line.is_dirty = true;
        else if (!last_moved_->is_response_ok())
            SC_REPORT_WARNING("/vp68k/cache",
                              fmt::format("a bus error has lost a line for ${:06X}", line.address).c_str());
    }
}

/// Nothing if the payload has to go to memory after all.
std::optional<tick> cache::fill(tlm::tlm_generic_payload& payload) {
    tag& line = lines_.all()[job_.victim];
    const std::uint64_t location = job_.location.value_or(0);
    const std::uint32_t offset = lines_.offset_of(location);
    const bool is_whole_line = payload.get_data_length() == lines_.line_size();
    if (job_.next != job::step::filling) {
        make_room();
        // It is valid from here on, so that a write of another master's in mid-fill drops it.
        line = {.location = location - offset, .is_valid = true};
        job_.next = job::step::filling;
        if (payload.is_write() && is_whole_line)
            return serve_from(line, payload, job_.at);
    }
    const tick response = move_line(tlm::TLM_READ_COMMAND, static_cast<bus_address>(payload.get_address()) - offset,
                                    function_code_of(payload), lines_.bytes_of(line));
    const bool is_sound = last_moved_->is_response_ok() && !last_moved_->signals.late_error;
    catch_up(current_tick());
    line.is_valid = line.is_valid && is_sound && covers_line(payload, location);
    if (payload.is_write() ? !line.is_valid : !is_sound && !is_whole_line)
        return std::nullopt;
    serve_from(line, payload, current_tick());
    payload.set_response_status(last_moved_->get_response_status());
    if (bus_extension* signals = signals_of(payload)) {
        signals->rerun = last_moved_->signals.rerun;
        signals->late_error = last_moved_->signals.late_error;
    }
    return response;
}

void cache::merge(const tlm::tlm_generic_payload& payload, unsigned byte, std::uint64_t location, bool from_any_line) {
    const tag* line = lines_.find(location);
    if (line == nullptr)
        return;
    std::uint8_t& held = lines_.bytes_of(*line)[lines_.offset_of(location)];
    if (payload.is_write())
        held = payload.get_data_ptr()[byte];
    else if (payload.is_read() && (from_any_line || is_modified(*line)))
        payload.get_data_ptr()[byte] = held;
}

tick cache::pass(tlm::tlm_generic_payload& payload) {
    job_.next = job::step::passing;
    const sc_dt::uint64 address = payload.get_address();
    const tick response = forward(payload, job_.at);
    catch_up(current_tick());
    for (unsigned byte = 0; payload.is_response_ok() && byte < payload.get_data_length(); ++byte) {
        const std::optional<place> found = job_.location
                                               ? place{.location = *job_.location + byte, .is_ram = job_.is_ram}
                                               : memories_.find(address + offset_of_byte(payload, byte),
                                                                function_code_of(payload), direction_of(payload));
        if (found && found->is_ram && is_byte_enabled(payload, byte))
            merge(payload, byte, found->location, false);
    }
    return response;
}

tick cache::answer(tlm::tlm_generic_payload& payload, tick request) {
    if (job_.next == job::step::none) {
        if (const std::optional<tick> hit = answer_at_once(payload, request))
            return *hit;
        begin_job(payload, request);
    }
    // Only after a damaged checkpoint could the payload be another than the job's.
    const bool fits = lines_.offset_of(payload.get_address()) + payload.get_data_length() <= lines_.line_size();
    const std::optional<tick> filled = job_.next != job::step::passing && fits ? fill(payload) : std::nullopt;
    const tick response = filled ? *filled : pass(payload);
    if (auto* details = payload.get_extension<response_details>())
        details->waited_for_bus += job_.waited_for_bus;
    job_ = {};
    return response;
}

/// A debugger sees what the master would.
unsigned cache::transport_dbg(tlm::tlm_generic_payload& payload) {
    const sc_dt::uint64 address = payload.get_address();
    const unsigned moved = onward->transport_dbg(payload);
    catch_up(current_tick());
    for (unsigned byte = 0; byte < moved; ++byte) {
        const auto found = memories_.find(address + byte, function_code_of(payload), direction_of(payload));
        const tag* line = found ? lines_.find(found->location) : nullptr;
        const bool is_filling =
            line != nullptr && job_.next == job::step::filling && lines_.index_of(*line) == job_.victim;
        if (found)
            merge(payload, byte, found->location, !is_filling);
    }
    return moved;
}

const std::vector<counted::counter>& cache::counters() {
    catch_up(never);
    return inline_model::counters();
}

void cache::visit_state(state_visitor& state) {
    inline_model::visit_state(state);
    catch_up(never);
    state("lines evicted clear_level", lines_, std::span{evicted_}, clear_level_);
    state.bookkeeping("step at victim location is_ram waited_for_bus", job_.next, job_.at, job_.victim, job_.location,
                      job_.is_ram, job_.waited_for_bus);
    state.require(job_.next <= job::step::passing && job_.victim < lines_.all().size());
}

} // namespace vp68k
