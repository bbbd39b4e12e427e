#include "cycle_runner.hpp"

#include <vp68k/interconnect/detail/saved_time.hpp>

#include <utility>

namespace vp68k::detail {
namespace {

constexpr std::uint8_t floating_byte = 0xFF;

} // namespace

cycle_runner::cycle_runner(const clock_domain& clock, const bus_options& options, address_map& map,
                           interrupt_encoder& interrupts, std::function<void(bus_address, bus_address)> on_map_change)
    : clock_{clock}, e_{clock}, unmapped_{options.unmapped}, has_6800_interface_{options.has_6800_interface},
      has_dynamic_sizing_{options.widths.has_dynamic_sizing()},
      watchdog_{options.unmapped == unmapped_policy::hang ? never : options.timeout * clock.period()},
      interrupts_{interrupts}, monitors_{clock}, decoder_{clock, watchdog_, map, std::move(on_map_change)} {}

void cycle_runner::prepare_requests() {
    for (const cycle_part& part : parts()) {
        bus_payload& request = part.link->new_request();
        request.prepare(payload_->get_command(), part.offset, part.bytes);
        request.signals.space = signals_ != nullptr ? signals_->space : function_code::supervisor_data;
        request.signals.read_modify_write = signals_ != nullptr && signals_->read_modify_write;
        request.signals.keeps_bus = signals_ != nullptr && signals_->keeps_bus;
        request.signals.master = signals_ != nullptr ? signals_->master : 0;
        if (payload_->is_write())
            std::copy_n(payload_->get_data_ptr() + part.first_byte, part.bytes, request.data.data());
        if (part.is_swapped())
            std::swap(request.data[0], request.data[1]);
    }
}

void cycle_runner::select_targets() {
    if (function_code_of(*payload_) == function_code::cpu_space) {
        wait_until(request_);
        decode_acknowledge();
    } else {
        decode_address();
    }
    for (const cycle_part& part : parts()) {
        const address_map::entry& where = *part.where;
        route_.timing.wait =
            std::max(route_.timing.wait, decoder_.begin_access(where, part.offset, direction_of(*payload_), request_));
        if (where.leaves_bus)
            timeout_ = never;
        if (where.leaves_bus && on_leaving)
            on_leaving(request_);
        synchronised_ = synchronised_ || route_.timing.on_e || where.timing == target_timing::synchronised;
    }
    synchronised_ = synchronised_ || is_strobed_;
    if (route_.timing.on_e)
        access_ = vpa_transfer_time(route_.timing.wait);
    has_selected_ = true;
}

void cycle_runner::decode_address() {
    route_ = decoder_.route_of(*payload_);
    if (route_.is_forbidden) {
        payload_->set_response_status(tlm::TLM_COMMAND_ERROR_RESPONSE);
        outcome_ = outcome::refused;
    }
}

void cycle_runner::decode_acknowledge() {
    // Or a breakpoint, a coprocessor or a check of a module's rights.
    if (acknowledged_level(address_) == 0 || (has_dynamic_sizing_ && !is_68020_acknowledge(address_)))
        return;
    const interrupt_encoder::source* requester = interrupts_.acknowledge(acknowledged_level(address_));
    const auto responder = requester != nullptr ? requester->vector_region : unclaimed_acknowledges_;
    if (responder) {
        // Never a 6800 cycle, since VPA would ask for the autovector.
        const address_map::entry& where = decoder_.map().entries().at(*responder);
        route_.all_parts.at(route_.part_count++) = {&decoder_.link_of(where), &where, address_,
                                                    static_cast<std::uint8_t>(bytes_moved(*payload_) - 1), 1};
        synchronised_ = true;
    } else if (requester != nullptr) {
        outcome_ = outcome::autovector;
    }
}

bool cycle_runner::answered() const {
    return route_.part_count == 0 || (parts().front().link->answered() && parts().back().link->answered());
}

void cycle_runner::set_monitoring(bus_monitor& monitor, std::optional<monitored> what) {
    monitors_.set(monitor, what);
    decoder_.set_monitoring(monitors_.demand());
}

void cycle_runner::report(tick response) {
    payload_->set_dmi_allowed(payload_->is_dmi_allowed() && decoder_.can_go_unseen());
    monitors_.end(*std::exchange(monitored_, std::nullopt), *payload_, response - request_);
}

tick cycle_runner::run_aside(tlm::tlm_generic_payload& payload, tick request) {
    const monitored_cycle cycle = monitors_.describe(payload, request);
    const address_map::entry* where = decoder_.find(payload);
    if (monitors_.begin(cycle) || where == nullptr || where->leaves_bus || !where->is_contiguous() ||
        !where->permits(cycle.fc, cycle.dir))
        where = nullptr;
    tick latency = 0;
    if (where != nullptr) {
        const std::uint32_t offset = where->target_address(cycle.address);
        const clock_count wait = decoder_.begin_access(*where, offset, cycle.dir, request);
        sc_core::sc_time delay;
        payload.set_address(offset);
        has_cycle_aside_ = true;
        decoder_.link_of(*where).target().b_transport(payload, delay);
        has_cycle_aside_ = false;
        latency = add_wait_states(clock_, current_tick() + delay.value() - request, wait);
    } else {
        payload.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
    }
    monitors_.end(cycle, payload, latency);
    if (traffic_route* route =
            decoder_.traffic().find(cycle.master, where != nullptr ? std::optional{where->index} : std::nullopt))
        count(*route, payload, latency, false);
    return request + latency;
}

void cycle_runner::adopt(tlm::tlm_generic_payload& payload, const window& through, tick request) {
    payload_ = &payload;
    through_ = through;
    request_ = request;
}

bool cycle_runner::begin(tlm::tlm_generic_payload& payload, tick request, tick now, call kind) {
    payload_ = &payload;
    kind_ = kind;
    if (is_restored_) [[unlikely]] {
        resume();
        return false;
    }
    request_ = request;
    const bool is_possible = decoder_.size_cycle(payload);
    if (!monitors_.empty() && monitors_.begin(monitored_.emplace(describe()))) [[unlikely]] {
        through_.reset();
        begin_in_parts(is_possible);
        payload.set_response_status(tlm::TLM_GENERIC_ERROR_RESPONSE);
        outcome_ = outcome::refused;
        return true;
    }
    const window* known = decoder_.known_window(payload, function_code_of(payload));
    through_ = known != nullptr ? *known : decoder_.open_window(payload, request);
    if (!through_)
        return begin_in_parts(is_possible);

    through_->translate(payload);
    through_->link->pass_on(payload);
    if (kind == call::blocking)
        through_->link->send_blocking(request);
    else
        through_->link->send(request, now);
    if (through_->is_ever_prompt() && !through_->link->completes_at_once())
        decoder_.note_slow_target(*through_->link);
    return through_->link->answered();
}

tick cycle_runner::conclude() {
    const tick response = conclude_unreported();
    if (decoder_.strobes() != nullptr) [[unlikely]]
        strobe(response);
    if (monitored_) [[unlikely]]
        report(response);
    if (decoder_.traffic().is_counting())
        count_cycle(response);
    return response;
}

void cycle_runner::strobe(tick response) const {
    if (through_)
        announce(*payload_, *through_, request_, response);
    else if (is_strobed_ && has_selected_ && outcome_ != outcome::abandoned)
        decoder_.strobes()->take(lines_of(*payload_, address_, request_, response));
}

void cycle_runner::announce(const tlm::tlm_generic_payload& payload, const window& through, tick request,
                            tick response) const {
    const auto address = static_cast<bus_address>(payload.get_address() - through.target_first + through.first);
    if (through.watched[payload.is_write() ? 1 : 0].contains(function_code_of(payload)))
        decoder_.strobes()->expect(lines_of(payload, address, request, response), request);
}

strobe_decoder::cycle cycle_runner::lines_of(const tlm::tlm_generic_payload& payload, bus_address address, tick request,
                                             tick response) const {
    const bool is_word = bytes_moved(payload) >= 2 && address % 2 == 0;
    const bool has_data = payload.is_write() || payload.is_response_ok();
    const unsigned value = has_data ? data_of(payload, is_word ? 2 : 1) : 0xFFFF;
    // A byte that is written is on both halves of the bus.
    const bool fills_bus = payload.is_write() || decoder_.map().widths().data_bits == 8;
    const unsigned floating = fills_bus ? 0 : address % 2 == 0 ? 0x00FF : 0xFF00;
    return {address,
            function_code_of(payload),
            direction_of(payload),
            is_word,
            static_cast<std::uint16_t>(is_word ? value : (value & 0xFFU) * 0x101 | floating),
            request + strobe_length_of(payload, response - request)};
}

void cycle_runner::count_cycle(tick response) {
    const auto* signals = payload_->get_extension<bus_extension>();
    const std::uint16_t master = signals != nullptr ? signals->master : 0;
    traffic_table& table = decoder_.traffic();
    if (through_) {
        traffic_route& own = *through_->route;
        return count(master == 0 ? own : *table.find(master, own.region), *payload_, response - request_, false);
    }
    if (outcome_ == outcome::abandoned)
        return;
    const auto region_of = [&](std::size_t part) {
        return part < route_.part_count ? std::optional{route_.all_parts.at(part).where->index} : std::nullopt;
    };
    count(*table.find(master, region_of(0), region_of(1)), *payload_, response - request_,
          (signals != nullptr && signals->vpa) || (details_ != nullptr && details_->waited_for_e));
}

tick cycle_runner::conclude_unreported() {
    if (through_) {
        decoder_.note_cycle(nullptr, nullptr);
        return response_time(*payload_, *through_, request_, through_->link->answer_time());
    }
    if (on_leaving)
        on_leaving(never);
    const bool wrote = payload_->is_write() && route_.part_count != 0;
    if (outcome_ != outcome::abandoned)
        decoder_.note_cycle(wrote ? parts().front().where : nullptr, wrote ? parts().back().where : nullptr);
    return conclude_in_parts();
}

void cycle_runner::end(tick moment) {
    if (through_)
        return through_->link->finish(moment);
    for (const cycle_part& selected : parts())
        selected.link->finish(moment);
}

void cycle_runner::abandon() {
    outcome_ = outcome::abandoned;
    hung_.reset();
    progress_.notify();
}

bool cycle_runner::begin_in_parts(bool is_possible) {
    address_ = static_cast<bus_address>(payload_->get_address());
    signals_ = signals_of(*payload_);
    details_ = payload_->get_extension<response_details>();
    access_ = request_;
    timeout_ = watchdog_;
    route_ = {};
    synchronised_ = has_selected_ = false;
    is_strobed_ = decoder_.is_watched(*payload_);
    payload_->set_response_status(is_possible ? check_plain_access(*payload_, decoder_.map().widths().address_count())
                                              : tlm::TLM_BURST_ERROR_RESPONSE);
    outcome_ = payload_->is_response_ok() ? outcome::by_targets : outcome::refused;
    return outcome_ == outcome::refused;
}

void cycle_runner::resume() {
    is_restored_ = false;
    decoder_.size_cycle(*payload_);
    signals_ = signals_of(*payload_);
    details_ = payload_->get_extension<response_details>();
    if (!monitors_.empty())
        monitored_ = describe();
}

void cycle_runner::visit_part(state_visitor& state, cycle_part& part) {
    if (!state.is_restoring() && part.link->has_sent() && !part.where->can_resume)
        state.refuse_for_now("a transaction with \"" + part.where->name + '"');
    std::size_t region = state.is_restoring() ? 0 : part.where->index;
    state("region offset first_byte bytes", region, part.offset, part.first_byte, part.bytes);
    state.require(region < decoder_.map().entries().size() && part.bytes != 0 &&
                  part.first_byte + part.bytes <= (has_dynamic_sizing_ ? 4 : 2));
    part.where = &decoder_.map().entries()[region];
    part.link = &decoder_.link_of(*part.where);
}

void cycle_runner::visit_state(state_visitor& state) {
    if (through_)
        state.refuse_for_now("a transaction with a memory");
    state("address request access timeout outcome wait on_e synchronised has_selected part_count", address_, request_,
          access_, timeout_, outcome_, route_.timing.wait, route_.timing.on_e, synchronised_, has_selected_,
          route_.part_count);
    state("is_strobed", is_strobed_);
    state.require(route_.part_count <= (has_selected_ ? route_.all_parts.size() : 0) && outcome_ < outcome::abandoned);
    state.require(is_within_reach(clock_.clock_at(std::max(request_, access_)), clock_.clock_at(current_tick())) &&
                  route_.timing.wait <= longest_instruction);
    for (std::size_t index = 0; index < route_.part_count; ++index)
        state.group(std::to_string(index), [&] { visit_part(state, route_.all_parts.at(index)); });
    state.require(route_.part_count < 2 || parts().front().link != parts().back().link);
    is_restored_ = state.is_restoring();
}

void cycle_runner::pass_time_until(tick moment) {
    if (!resettable_)
        return wait_until(moment);
    while (outcome_ != outcome::abandoned && current_tick() < moment)
        sc_core::wait(to_time(moment - current_tick()), progress_);
}

void cycle_runner::await_answers() {
    if (through_) {
        for (target_link& link = *through_->link; !link.answered();
             link.send(std::max(request_, current_tick()), current_tick()))
            sc_core::wait(progress_);
        return;
    }

    if (!has_selected_)
        select_targets();
    prepare_requests();
    if (outcome_ == outcome::by_targets && route_.part_count == 0 && unmapped_ == unmapped_policy::hang) {
        hung_ = describe();
        while (outcome_ != outcome::abandoned)
            sc_core::wait(progress_);
    }
    if (synchronised_)
        pass_time_until(access_);
    if (!synchronised_ && kind_ == call::blocking)
        for (const cycle_part& selected : parts())
            selected.link->send_blocking(access_);
    await_parts();
}

void cycle_runner::await_parts() {
    for (tick now = current_tick(); outcome_ != outcome::abandoned; now = current_tick()) {
        for (const cycle_part& selected : parts())
            selected.link->send(std::max(access_, now), now);
        if (answered() || (now > access_ && now - access_ > timeout_))
            return;
        // One tick more, so that an answer at the very moment of the time-out wins whatever the order of processes.
        if (timeout_ == never)
            sc_core::wait(progress_);
        else
            sc_core::wait(to_time(access_ + timeout_ + 1 - now), progress_);
    }
}

/// TAS holds AS, and so VPA, from its read. Its write then takes the very next E cycle.
tick cycle_runner::vpa_transfer_time(clock_count wait) const {
    const bool is_held =
        signals_ != nullptr && signals_->read_modify_write && payload_->is_write() && !has_dynamic_sizing_;
    const clock_count start = clock_.clock_at(request_) - clocks_before_request;
    if (is_held && follows_vpa_read(start))
        return route_timing{.on_e = true}.access_time(clock_, start - pause_in_tas);
    return route_timing{wait, true}.access_time(clock_, start);
}

tick cycle_runner::end_with_vpa(tick latency, tick earliest) {
    const bool is_avec = !has_6800_interface_ && function_code_of(*payload_) == function_code::cpu_space;
    if (signals_ != nullptr && (has_6800_interface_ || is_avec))
        signals_->vpa = true;
    if (details_ != nullptr && !is_avec)
        details_->waited_for_e = true;
    if (is_avec)
        return std::max(request_ + latency, earliest);
    tick response = vpa_transfer_time(wait_states(clock_, latency));
    while (response < earliest)
        response += e_.period();
    return response;
}

tick cycle_runner::conclude_unanswered() {
    if (outcome_ == outcome::refused)
        return request_;
    if (outcome_ == outcome::abandoned) {
        payload_->set_response_status(tlm::TLM_GENERIC_ERROR_RESPONSE);
        return std::max(request_, current_tick());
    }
    if (payload_->is_read())
        std::fill_n(payload_->get_data_ptr(), payload_->get_data_length(), floating_byte);
    if (outcome_ == outcome::autovector || (route_.part_count == 0 && unmapped_ == unmapped_policy::open)) {
        payload_->set_response_status(tlm::TLM_OK_RESPONSE);
        if (details_ != nullptr)
            details_->port_allowed = outcome_ == outcome::autovector;
        return outcome_ == outcome::autovector ? end_with_vpa(0, request_) : request_;
    }
    payload_->set_response_status(route_.part_count == 0 ? tlm::TLM_ADDRESS_ERROR_RESPONSE
                                                         : tlm::TLM_GENERIC_ERROR_RESPONSE);
    return access_ + watchdog_;
}

tick cycle_runner::conclude_in_parts() {
    if (route_.part_count == 0 || outcome_ == outcome::abandoned || !answered())
        return conclude_unanswered();
    const tick answer = std::max(parts().front().link->answer_time(), parts().back().link->answer_time());
    const tick latency = add_wait_states(clock_, answer - access_, route_.timing.wait);
    if (latency > timeout_)
        return conclude_unanswered();

    const bool whole = parts().front().bytes == bytes_moved(*payload_);
    if (!whole && payload_->is_read())
        std::fill_n(payload_->get_data_ptr(), payload_->get_data_length(), floating_byte);
    tlm::tlm_response_status status = tlm::TLM_OK_RESPONSE;
    for (const cycle_part& selected : parts()) {
        const bus_payload& reply = selected.link->answer();
        if (payload_->is_read())
            std::copy_n(reply.data.data(), selected.bytes, payload_->get_data_ptr() + selected.first_byte);
        if (payload_->is_read() && selected.is_swapped())
            std::swap(payload_->get_data_ptr()[0], payload_->get_data_ptr()[1]);
        if (!reply.is_response_ok())
            status = status_to_pass_on(reply);
        route_.timing.on_e = route_.timing.on_e || reply.signals.vpa;
        if (signals_ != nullptr) {
            signals_->rerun = signals_->rerun || reply.signals.rerun;
            signals_->late_error = signals_->late_error || reply.signals.late_error;
        }
        if (details_ != nullptr) {
            details_->waited_for_e = reply.details.waited_for_e;
            details_->waited_for_bus = reply.details.waited_for_bus;
            details_->port_allowed = reply.details.port_allowed && parts().front().link->answer().details.port_allowed;
        }
    }
    payload_->set_response_status(status);
    const bool has_own_width = signals_ == nullptr || signals_->operand_bytes == 0 || !has_dynamic_sizing_ ||
                               signals_->port_bytes == parts().front().where->port_bytes;
    payload_->set_dmi_allowed(whole && has_own_width && parts().front().link->answer().is_dmi_allowed() &&
                              decoder_.allows_dmi(*parts().front().where));
    if (route_.timing.on_e && status == tlm::TLM_OK_RESPONSE)
        return end_with_vpa(latency, answer);
    return std::max(request_ + latency, answer);
}

} // namespace vp68k::detail
