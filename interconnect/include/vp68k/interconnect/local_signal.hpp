#pragma once

// A processor in LT takes interrupts ahead of the kernel, so request lines and IPL change with no event. These signals
// know whether anybody could notice that. Whoever reads one, or asks for one of its events, turns it off for good.

#include <systemc>

namespace vp68k {
namespace detail {

class signal_audience {
public:
    [[nodiscard]] bool is_watched() const { return is_watched_; }
    /// All that are bound to it.
    [[nodiscard]] unsigned port_count() const { return ports_; }
    /// The flag is set when the signal comes to be watched.
    void report_watching_to(bool& flag) const { alert_ = &flag; }
    /// value_changed_event(), for a model that does without it while the processor is ahead.
    [[nodiscard]] virtual const sc_core::sc_event& kernel_event() const = 0;

protected:
    ~signal_audience() = default;
    void note_port() { ++ports_; }
    void note_watcher() const {
        if (!is_watched_ && alert_ != nullptr)
            *alert_ = true;
        is_watched_ = true;
    }

private:
    unsigned ports_ = 0;
    mutable bool is_watched_ = false;
    mutable bool* alert_ = nullptr;
};

/// Makes a process sensitive to a port's default event, without that counting as watching a local_signal.
class unwatching_finder : public sc_core::sc_event_finder {
public:
    explicit unwatching_finder(const sc_core::sc_port_base& port) : sc_event_finder{port} {}

    const sc_core::sc_event& find_event(sc_core::sc_interface* bound) const override {
        const sc_core::sc_interface* line = bound != nullptr ? bound : port().get_interface();
        const auto* local = dynamic_cast<const signal_audience*>(line);
        return local != nullptr ? local->kernel_event() : line->default_event();
    }
};

} // namespace detail

/// An sc_signal in every respect that a model can see.
template <class Value, sc_core::sc_writer_policy Policy = sc_core::SC_DEFAULT_WRITER_POLICY>
class local_signal : public sc_core::sc_signal<Value, Policy>, public detail::signal_audience {
    using base = sc_core::sc_signal<Value, Policy>;

public:
    using base::base;
    using base::operator=;

    /// read(), for a reader that keeps no trace of it, and so does not count as watching.
    [[nodiscard]] const Value& value() const { return base::read(); }
    /// Not for users: at once, and with no event. Only while nobody watches, and no write is pending.
    void change_locally(const Value& fresh) { this->m_cur_val = this->m_new_val = fresh; }

    const Value& read() const override { return watched(base::read()); }
    const Value& get_data_ref() const override { return watched(base::read()); }
    bool event() const override { return watched(base::event()); }
    const sc_core::sc_event& default_event() const override { return watched(kernel_event()); }
    const sc_core::sc_event& value_changed_event() const override { return watched(kernel_event()); }
    [[nodiscard]] const sc_core::sc_event& kernel_event() const override { return base::value_changed_event(); }

    void register_port(sc_core::sc_port_base& port, const char* interface) override {
        note_port();
        base::register_port(port, interface);
    }

protected:
    template <class Result>
    const Result& watched(const Result& result) const {
        note_watcher();
        return result; // NOLINT(bugprone-return-const-ref-from-parameter): callers copy a temporary at once
    }
};

namespace detail {

template <class Value>
const Value& value_unwatched(const sc_core::sc_signal_in_if<Value>& signal) {
    const auto* local = dynamic_cast<const local_signal<Value>*>(&signal);
    return local != nullptr ? local->value() : signal.read();
}

} // namespace detail
} // namespace vp68k
