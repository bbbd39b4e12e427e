#include <vp68k/interconnect/detail/local_event_queue.hpp>

#include <vp68k/interconnect/interrupt_encoder.hpp>

#include <algorithm>
#include <utility>

namespace vp68k::detail {

void device_timer::join(local_event_queue& keeper, std::function<void(tick)> ring) {
    agenda_ = &keeper;
    ring_ = std::move(ring);
}

void device_timer::give_to_kernel() {
    if (due_ != never)
        event_.notify(to_time(due_ - current_tick()));
    if (agenda_ != nullptr)
        agenda_->move(*this, due_ != never && may_be_borrowed_ ? place::on_offer : place::nowhere);
}

void device_timer::change(tick moment, bool may_be_borrowed) {
    due_ = moment;
    may_be_borrowed_ = may_be_borrowed;
    if (place_ != place::borrowed)
        event_.cancel();
    if (may_be_borrowed && is_ahead())
        agenda_->move(*this, place::borrowed);
    else
        give_to_kernel();
    if (agenda_ != nullptr)
        agenda_->find_next();
}

void local_event_queue::move(device_timer& moved, device_timer::place to) {
    const device_timer::place from = std::exchange(moved.place_, to);
    if (from == to)
        return;
    if (from != device_timer::place::nowhere)
        std::erase(from == device_timer::place::borrowed ? borrowed_ : on_offer_, &moved);
    if (to != device_timer::place::nowhere)
        (to == device_timer::place::borrowed ? borrowed_ : on_offer_).push_back(&moved);
}

void local_event_queue::find_next() {
    next_ = never;
    for (const device_timer* each : borrowed_)
        next_ = std::min(next_, each->due_);
}

bool local_event_queue::borrow(tick moment) {
    const std::size_t before = borrowed_.size();
    for (std::size_t index = on_offer_.size(); index-- != 0;) {
        if (device_timer& each = *on_offer_[index]; each.due_ == moment) {
            each.event_.cancel();
            move(each, device_timer::place::borrowed);
            next_ = std::min(next_, moment);
        }
    }
    return borrowed_.size() != before;
}

void local_event_queue::return_all() {
    while (!borrowed_.empty())
        borrowed_.back()->give_to_kernel();
    next_ = never;
}

/// As under the kernel, the encoder sees all the changes of one instant together.
void local_event_queue::ring_at(tick moment) {
    is_calling_ = true;
    for (std::size_t index = borrowed_.size(); index-- != 0;)
        if (borrowed_[index]->due_ == moment)
            borrowed_[index]->ring_(moment);
    is_calling_ = false;
    if (std::exchange(has_changed_, false) && requests_.encode_ahead(moment))
        on_change_of_ipl(moment, requests_.ipl.read());
}

} // namespace vp68k::detail
