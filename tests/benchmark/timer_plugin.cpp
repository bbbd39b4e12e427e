// A timer as a user would write it. It answers what interrupts.c does with an MC6840, and no more.

#include <vp68k/peripherals/chip.hpp>
#include <vp68k/platform/plugin.hpp>

namespace {

using namespace vp68k;

class millisecond_timer : public chip {
public:
    output_pin irq_n{"irq"};

    explicit millisecond_timer(const sc_core::sc_module_name& name) : chip{name, 8} { allow_decoupled_access(); }

private:
    static constexpr unsigned counter = 2;

    void catch_up(tick moment) override {
        for (; next_ <= moment; next_ += period_)
            has_ticked_ = true;
    }
    void sense_pins() override {}
    [[nodiscard]] std::uint8_t peek(unsigned /*index*/) const override { return has_ticked_ ? 1 : 0; }
    void after_read(unsigned index) override { has_ticked_ = has_ticked_ && index != counter; }
    void write(unsigned /*index*/, std::uint8_t /*value*/) override { next_ = now() + period_; }
    tick update() override {
        drive(irq_n, !has_ticked_);
        return next_;
    }
    [[nodiscard]] bool keeps_to_itself() const override { return true; }

    tick period_ = sc_core::sc_time{1, sc_core::SC_MS}.value();
    tick next_ = never;
    bool has_ticked_ = false;
    std::array<input_pin, 3> gates_{input_pin{"g1"}, input_pin{"g2"}, input_pin{"g3"}};
};

made_model make_timer(const model_context& context) {
    auto model = std::make_unique<millisecond_timer>(context.name);
    auto* socket = &model->socket;
    return {std::move(model), socket, 8};
}

} // namespace

VP68K_PLUGIN({"millisecond_timer", make_timer, {}, termination::vpa})
