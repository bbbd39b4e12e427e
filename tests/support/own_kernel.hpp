#pragma once

#include <systemc>

#include <memory>

namespace vp68k::test {

/// SystemC elaborates once in a kernel, so each further simulation in a process gets a new one.
class own_kernel {
public:
    own_kernel() { sc_core::sc_curr_simcontext = kernel_.get(); }
    ~own_kernel() {
        kernel_.reset();
        sc_core::sc_curr_simcontext = outer_;
    }
    own_kernel(const own_kernel&) = delete;
    own_kernel& operator=(const own_kernel&) = delete;

private:
    sc_core::sc_simcontext* outer_ = sc_core::sc_curr_simcontext;
    std::unique_ptr<sc_core::sc_simcontext> kernel_ = std::make_unique<sc_core::sc_simcontext>();
};

} // namespace vp68k::test
