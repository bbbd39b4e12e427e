#pragma once

#include <systemc>

namespace vp68k {

/// What lets a master keep the bus over several transactions. Both are called from a thread.
class bus_tenure : public virtual sc_core::sc_interface {
public:
    /// Asserts BR, and returns on the clock at which the master asserts BGACK.
    virtual void acquire() = 0;
    /// Negates BGACK on the next clock, or when the last cycle ends.
    virtual void release() = 0;
};

} // namespace vp68k
