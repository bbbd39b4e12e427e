#include "profiler.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace vp68k::detail {
namespace {

/// As many return addresses as a 68000's address space holds.
constexpr std::size_t most_frames = address_space_of_68000 / 4;
/// A return that goes further is noticed by the next call.
constexpr std::ptrdiff_t most_frames_in_a_return = 1024;
constexpr bus_address nowhere = highest_address;

} // namespace

profiler::profiler(const processor_view& view, timeline* lanes, bool by_instruction)
    : view_{view}, state_{view.state()}, lanes_{lanes}, by_instruction_{by_instruction},
      stopped_node_{tree_.enter(call_tree::root, 0, add_function("(stopped)", nowhere), false)},
      halted_node_{tree_.enter(call_tree::root, 0, add_function("(halted)", nowhere), false)} {
    view.cpu().observe(*this, by_instruction ? observed::exceptions_and_instructions : observed::exceptions);
    if (lanes != nullptr)
        lane_ = lanes->add_lane(view.processor().name, view.processor().name, timeline::activity::function);
}

[[gnu::noinline]] std::size_t profiler::add_function(std::string name, bus_address address) {
    tree_.functions.push_back({std::move(name), address});
    return tree_.functions.size() - 1;
}

profiler::place& profiler::place_at(bus_address address) {
    place& recent = recent_places_[address / 2 % recent_places_.size()];
    if (recent.address != address) [[unlikely]]
        recent = {address, view_.symbols().symbol_at(address)};
    return recent;
}

std::size_t profiler::function_at(bus_address address) {
    place& found = place_at(address);
    if (found.function == 0) [[unlikely]] {
        const bus_address start = found.symbol != nullptr ? found.symbol->address : address;
        std::size_t& known = functions_[start];
        if (known == 0)
            known = add_function(found.symbol != nullptr ? found.symbol->name : fmt::format("${:06X}", start), start);
        found.function = known;
    }
    return found.function;
}

/// Ends the spans that are not on the node's path, and begins those that are new.
[[gnu::noinline]] void profiler::draw(std::size_t node) {
    if (lanes_->is_muted)
        return;
    const clock_domain& clock = view_.processor().clock;
    std::vector<std::size_t> added;
    const auto is_drawn = [this](std::size_t each) {
        const unsigned depth = tree_.nodes[each].depth;
        return depth == 0 || (depth <= drawn_path_.size() && drawn_path_[depth - 1].first == each);
    };
    for (; !is_drawn(node); node = tree_.nodes[node].parent)
        added.push_back(node);
    for (; drawn_path_.size() > tree_.nodes[node].depth; drawn_path_.pop_back())
        lanes_->add(lane_, clock.start_of(drawn_path_.back().second), clock.start_of(charged_until_),
                    tree_.functions[tree_.nodes[drawn_path_.back().first].function].name);
    for (; !added.empty(); added.pop_back())
        drawn_path_.emplace_back(added.back(), charged_until_);
}

void profiler::charge(std::size_t node, clock_count clocks, std::uint64_t instructions) {
    if (std::exchange(charged_node_, node) != node && lanes_ != nullptr)
        draw(node);
    const profile_cost cost{clocks, instructions};
    tree_.nodes[node].self += cost;
    charged_until_ += clocks;
    if (by_instruction_)
        instructions_[std::uint64_t{tree_.nodes[node].function} << 32U | (node > halted_node_ ? address_ : 0)] += cost;
}

void profiler::charge_until(clock_count clock, const delays& delayed) {
    clock_count clocks = std::max(clock, charged_until_) - charged_until_;
    const auto take = [&](clock_count delays::*cause) {
        const clock_count taken = std::min(clocks, delayed.*cause - charged_delays_.*cause);
        charged_delays_.*cause += taken;
        clocks -= taken;
        return taken;
    };
    const clock_count stopped = take(&delays::stopped);
    const clock_count halted = take(&delays::halted);
    const std::uint64_t instructions = state_.instructions - std::exchange(charged_instructions_, state_.instructions);
    if (instructions > 1)
        address_ = state_.previous_instruction & view_.address_mask();
    if (clocks != 0 || instructions != 0) // before the reset vectors are read, there is no function
        charge(node_ != call_tree::root ? node_ : halted_node_, clocks, instructions);
    if (stopped != 0)
        charge(stopped_node_, stopped, 0);
    if (halted != 0)
        charge(halted_node_, halted, 0);
}

void profiler::call(const frame& caller, std::size_t parent, bus_address target) {
    if (stack_.size() == 2 * most_frames)
        stack_.erase(stack_.begin(), stack_.begin() + most_frames);
    stack_.push_back(caller);
    entry_ = node_ = tree_.enter(parent, parent == call_tree::root ? 0 : caller.from, function_at(target), true);
}

void profiler::unwind(const frames::iterator& to) {
    entry_ = to->entry_before;
    node_ = to->node_before;
    stack_.erase(to, stack_.end());
}

[[gnu::noinline]] void profiler::park_stack() {
    if (stack_.empty())
        return;
    frames& place = parked_[stack_.back().sp_after_return];
    place = std::exchange(stack_, {});
}

void profiler::return_to(bus_address target, std::uint32_t sp, bool from_exception) {
    const auto has_that_sp = [&](const frame& each) { return each.sp_after_return == sp; };
    const auto fits = [&](const frame& each) {
        return has_that_sp(each) && target - each.from <= view_.model().longest_instruction();
    };
    if (!stack_.empty() && fits(stack_.back())) [[likely]]
        return unwind(std::prev(stack_.end()));
    const auto oldest = stack_.rbegin() + std::min(std::ssize(stack_), most_frames_in_a_return);
    if (const auto own = std::find_if(stack_.rbegin(), oldest, fits); own != oldest)
        return unwind(std::prev(own.base()));

    if (const auto task = parked_.find(sp); task != parked_.end() && fits(task->second.back())) {
        frames resumed = std::move(task->second);
        parked_.erase(task);
        park_stack();
        stack_ = std::move(resumed);
        return unwind(std::prev(stack_.end()));
    }
    // The callee has changed its return address, or else this is a jump: with RTE, into a new task.
    if (const auto own = std::find_if(stack_.rbegin(), oldest, has_that_sp); own != oldest)
        return unwind(std::prev(own.base()));
    if (from_exception) {
        park_stack();
        entry_ = node_ = tree_.enter(call_tree::root, 0, function_at(target), true);
    }
}

void profiler::follow_last_jump(std::uint32_t sp) {
    if (std::exchange(jumps_seen_, state_.jumps.count) != jumps_seen_)
        follow(state_.jumps.before_last(0), sp);
}

void profiler::follow(const jump& taken, std::uint32_t sp) {
    const bus_address target = taken.to & view_.address_mask();
    range_size_ = 0;
    if (taken.why == jump::cause::call) {
        const std::uint32_t sp_before = sp + 4;
        // After a longjmp, say.
        while (!stack_.empty() && !stack_.back().is_exception && stack_.back().sp_after_return <= sp_before)
            unwind(std::prev(stack_.end()));
        call({taken.from & view_.address_mask(), sp_before, entry_, node_, false}, node_, target);
    } else if (taken.why == jump::cause::return_from_call || taken.why == jump::cause::return_from_exception) {
        return_to(target, sp, taken.why == jump::cause::return_from_exception);
    }
}

void profiler::locate(bus_address address) {
    const debug_info::symbol* symbol = place_at(address).symbol;
    if (symbol == nullptr) {
        // Without symbols, all up to the return belongs to what was called.
        range_begin_ = view_.symbols().symbols().empty() ? 0 : address;
        range_size_ = view_.symbols().symbols().empty() ? highest_address : 1;
        if (view_.symbols().symbol_at(tree_.functions[tree_.nodes[node_].function].address) == nullptr)
            return;
    } else {
        range_begin_ = symbol->address;
        range_size_ = symbol->size;
    }
    const std::size_t function = function_at(address);
    if (function != tree_.nodes[node_].function)
        node_ = function == tree_.nodes[entry_].function ? entry_ : tree_.enter(entry_, address_, function, true);
}

void profiler::arrive_at(bus_address address) {
    address &= view_.address_mask();
    if (address - range_begin_ >= range_size_)
        locate(address);
    address_ = address;
}

void profiler::instruction_begins() {
    charge_until(state_.clock, state_.delayed);
    follow_last_jump(state_.r.back());
    arrive_at(state_.instruction_address);
    await_next_function();
}

code_range profiler::function_around(bus_address address) const {
    if (view_.symbols().symbols().empty())
        return {0, highest_address};
    if (view_.symbols().symbol_at(address) == nullptr)
        return {address, 1};
    if (boundaries_.empty()) {
        for (const debug_info::symbol& each : view_.symbols().symbols())
            boundaries_.insert(boundaries_.end(), {each.address, each.address + each.size});
        boundaries_.push_back(highest_address);
        std::ranges::sort(boundaries_);
    }
    const auto next = std::ranges::upper_bound(boundaries_, address);
    return {*std::prev(next), *next - *std::prev(next)};
}

[[gnu::flatten]] void profiler::crossed(std::span<const crossing> crossings) {
    // After a STOP or a HALT, an instruction is announced before any more is translated. So no clock here is a delay.
    for (const crossing& each : crossings) {
        address_ = each.from & view_.address_mask();
        charge(node_, each.clock - charged_until_,
               each.instructions - std::exchange(charged_instructions_, each.instructions));
        if (each.why) {
            ++jumps_seen_;
            follow({each.from, each.to, *each.why}, each.sp);
        }
        arrive_at(each.to);
    }
    await_next_function();
}

void profiler::exception_taken(unsigned vector, std::uint32_t handler) {
    charge_until(state_.clock_before_exception, state_.delayed);
    const register_set before = view_.registers_before_exception();
    const std::uint32_t sp = (before.sr & 0x2000U) != 0 ? before.ssp : before.usp;
    follow_last_jump(sp);
    // An interrupt has no caller, so it adds nothing to the total of what it interrupts.
    const bool has_caller = vector != 0 && state_.level_of_exception == 0;
    // A handler that has reloaded the stack pointer and never returned would leave a frame each time.
    if (!stack_.empty() && stack_.back().is_exception && stack_.back().sp_after_return == sp &&
        (before.sr & 0x2000U) != 0)
        unwind(std::prev(stack_.end()));
    call({before.pc & view_.address_mask(), sp, entry_, node_, true}, has_caller ? node_ : call_tree::root,
         handler & view_.address_mask());
    if (vector == 0) {
        stack_.clear();
        parked_.clear();
    }
    address_ = handler & view_.address_mask();
    range_size_ = 0;
    await_next_function();
}

/// Until then, all clocks and instructions belong to the same node.
void profiler::await_next_function() {
    if (!by_instruction_)
        view_.cpu().observe_leaving(*this, code_range{range_begin_, range_size_}, this);
}

void profiler::begin_late() {
    charged_until_ = state_.clock;
    charged_delays_ = state_.delayed;
    charged_instructions_ = state_.instructions;
    jumps_seen_ = state_.jumps.count;
    address_ = state_.instruction_address & view_.address_mask();
    entry_ = node_ = tree_.enter(call_tree::root, 0, function_at(address_), false);
    await_next_function();
}

void profiler::visit_state(state_visitor& state) {
    if (!state.has(by_instruction_ ? "instructions" : "tree"))
        return begin_late();
    state("tree stack parked jumps_seen entry node range_begin range_size", tree_, stack_, parked_, jumps_seen_, entry_,
          node_, range_begin_, range_size_);
    state("address charged_instructions charged_until charged_delays charged_node", address_, charged_instructions_,
          charged_until_, charged_delays_, charged_node_);
    std::map<std::uint64_t, profile_cost> costs{instructions_.begin(), instructions_.end()};
    if (by_instruction_)
        state("instructions", costs);
    if (!state.is_restoring())
        return;

    const auto is_sound = [&](const frame& each) {
        return std::max(each.entry_before, each.node_before) < tree_.nodes.size();
    };
    state.require(std::max({entry_, node_, charged_node_, halted_node_}) < tree_.nodes.size() &&
                  std::ranges::all_of(stack_, is_sound));
    for (const auto& [sp, task] : parked_)
        state.require(!task.empty() && std::ranges::all_of(task, is_sound));
    state.require(costs.empty() || costs.rbegin()->first >> 32U < tree_.functions.size());
    instructions_ = {costs.begin(), costs.end()};
    recent_places_.fill({});
    for (std::size_t index = 1; index < tree_.functions.size(); ++index)
        if (tree_.functions[index].address != nowhere)
            functions_[tree_.functions[index].address] = index;
    if (!by_instruction_) // a jump may have come since it last looked
        view_.cpu().observe_leaving(*this, code_range{}, this);
}

void profiler::finish(clock_count end) {
    if (end < charged_until_) { // a reset has cut the last instruction short
        clock_count& clocks = tree_.nodes[charged_node_].self.clocks;
        clocks -= std::min(clocks, charged_until_ - end);
    }
    charge_until(end, view_.cpu().delays_by(end));
    if (lanes_ != nullptr)
        draw(call_tree::root);
    tree_.add_up();
}

} // namespace vp68k::detail
