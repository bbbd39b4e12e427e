#include <vp68k/interconnect/detail/local_event_queue.hpp>

#include <vp68k/interconnect/interrupt_encoder.hpp>
#include <vp68k/interconnect/wire.hpp>

#include <algorithm>
#include <utility>

namespace vp68k::detail {

void device_timer::join(local_event_queue& queue, std::vector<const wire*> outputs, std::function<void(tick)> fire) {
    if (queue.encoder_.ipl.is_watched() || std::ranges::any_of(outputs, &wire::is_watched))
        return;
    queue_ = &queue;
    fire_ = std::move(fire);
    outputs_ = std::move(outputs);
    queue.members_.push_back(this);
    queue.encoder_.ipl.report_watching_to(queue.needs_review_);
    for (const wire* each : outputs_)
        each->report_watching_to(queue.needs_review_);
}

void device_timer::give_to_kernel() {
    if (due_ != never)
        event_.notify(to_time(due_ - current_tick()));
    if (queue_ != nullptr)
        queue_->move(*this, due_ != never && may_be_taken_over_ ? place::on_offer : place::kernel);
}

void device_timer::change(tick moment, bool may_be_taken_over) {
    due_ = moment;
    may_be_taken_over_ = may_be_taken_over;
    if (place_ != place::taken_over)
        event_.cancel();
    if (may_be_taken_over && is_local())
        queue_->move(*this, place::taken_over);
    else
        give_to_kernel();
    if (queue_ != nullptr)
        queue_->find_next();
}

bool local_event_queue::open(const sc_core::sc_interface* ipl, std::function<void(tick, interrupt_level)> on_change) {
    if (ipl != &encoder_.ipl || encoder_.ipl.port_count() != 1)
        return false;
    on_change_of_ipl_ = std::move(on_change);
    return true;
}

void local_event_queue::drop_watched_timers() {
    needs_review_ = false;
    std::erase_if(members_, [this](device_timer* each) {
        if (!encoder_.ipl.is_watched() && std::ranges::none_of(each->outputs_, &wire::is_watched))
            return false;
        move(*each, device_timer::place::kernel);
        each->queue_ = nullptr;
        return true;
    });
}

void local_event_queue::move(device_timer& moved, device_timer::place to) {
    using enum device_timer::place;
    const device_timer::place from = std::exchange(moved.place_, to);
    if (from == to)
        return;
    if (from != kernel)
        std::erase(from == taken_over ? taken_over_ : on_offer_, &moved);
    if (to != kernel)
        (to == taken_over ? taken_over_ : on_offer_).push_back(&moved);
}

void local_event_queue::find_next() {
    next_ = never;
    for (const device_timer* each : taken_over_)
        next_ = std::min(next_, each->due_);
}

bool local_event_queue::take_over(tick moment) {
    const std::size_t before = taken_over_.size();
    for (std::size_t index = on_offer_.size(); index-- != 0;) {
        if (device_timer& each = *on_offer_[index]; each.due_ == moment) {
            each.event_.cancel();
            move(each, device_timer::place::taken_over);
            next_ = std::min(next_, moment);
        }
    }
    return taken_over_.size() != before;
}

void local_event_queue::give_all_back() {
    while (!taken_over_.empty())
        taken_over_.back()->give_to_kernel();
    next_ = never;
}

/// As under the kernel, the encoder sees all the changes of one instant together.
void local_event_queue::fire_at(tick moment) {
    is_calling_ = true;
    for (std::size_t index = taken_over_.size(); index-- != 0;)
        if (taken_over_[index]->due_ == moment)
            taken_over_[index]->fire_(moment);
    is_calling_ = false;
    if (std::exchange(has_changed_, false) && encoder_.encode_locally(moment))
        on_change_of_ipl_(moment, encoder_.ipl.value());
}

bool local_event_queue::acknowledge_by_autovector(tick moment, interrupt_level level) {
    fire_before(moment);
    const interrupt_encoder::source* requester = encoder_.acknowledge(level);
    return requester != nullptr && !requester->vector_region;
}

} // namespace vp68k::detail
