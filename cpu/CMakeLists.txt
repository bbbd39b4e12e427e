vp68k_library(cpu
    src/fpu/arithmetic.cpp
    src/fpu/formats.cpp
    src/fpu/instructions.cpp
    src/fpu/packed_decimal.cpp
    src/fpu/real.cpp
    src/interpreter/bus/bus_unit.cpp
    src/interpreter/bus/direct_memory.cpp
    src/interpreter/bus/sized_cycles.cpp
    src/interpreter/bus/step_log.cpp
    src/interpreter/core.cpp
    src/interpreter/engine.cpp
    src/interpreter/exception_unit.cpp
    src/interpreter/handlers/dispatch.cpp
    src/interpreter/handlers/threaded_interpreter.cpp
    src/interpreter/idle_loop.cpp
    src/interpreter/saved_core.cpp
    src/interpreter/instruction_probes.cpp
    src/interpreter/interrupt_input.cpp
    src/interpreter/loop_pass.cpp
    src/interpreter/processor.cpp
    src/isa/disassembly/disassembler.cpp
    src/isa/disassembly/fpu_text.cpp
    src/isa/disassembly/m68020_text.cpp
    src/isa/disassembly/operand_printer.cpp
    src/isa/instruction.cpp
    src/isa/semantics/arithmetic.cpp
    src/isa/semantics/bit.cpp
    src/isa/semantics/flow.cpp
    src/isa/semantics/m68010.cpp
    src/isa/semantics/move.cpp
    src/isa/semantics/multiply_divide.cpp
    src/isa/semantics/shift.cpp
    src/isa/semantics/single_operand.cpp
    src/isa/semantics/system.cpp
    src/isa/semantics/transfer.cpp
    src/m68010/continuation.cpp
    src/m68010/long_frame.cpp
    src/m68010/loop_mode.cpp
    src/m68020/bus_controller.cpp
    src/m68020/engine.cpp
    src/m68020/exceptions.cpp
    src/m68020/execution_unit.cpp
    src/m68020/fault_frame.cpp
    src/m68020/operands.cpp
    src/m68020/programming_model.cpp
    src/m68020/recording_unit.cpp
    src/m68020/saved_state.cpp
    src/m68020/semantics/arithmetic.cpp
    src/m68020/semantics/bit_field.cpp
    src/m68020/semantics/coprocessor.cpp
    src/m68020/semantics/coprocessor_general.cpp
    src/m68020/semantics/flow.cpp
    src/m68020/semantics/module.cpp
    src/m68020/semantics/move.cpp
    src/m68020/semantics/multiply_divide.cpp
    src/m68020/semantics/multiprocessing.cpp
    src/m68020/semantics/system.cpp
    src/m68020/semantics/trap.cpp
    src/m68020/translation.cpp
    src/tlm/bus_control.cpp
    src/tlm/bus_interface.cpp
    src/tlm/grant_holder.cpp
    src/tlm/m68000.cpp
    src/tlm/observer_list.cpp
    src/tlm/quantum_keeper.cpp
    src/tlm/speculation.cpp
    src/tlm/transactor.cpp
    src/translator/assumed_regions.cpp
    src/translator/code_cache.cpp
    src/translator/dram_stretches.cpp
    src/translator/host_pages.cpp
    src/translator/ir/expression.cpp
    src/translator/ir/schedule.cpp
    src/translator/ir/simplification.cpp
    src/translator/ir/term.cpp
    src/translator/recording/instruction_recorder.cpp
    src/translator/recording/recording_sequencer.cpp
    src/translator/recording/trace_memory.cpp
    src/translator/recording/trace_recorder.cpp
    src/translator/translator.cpp)
if(TARGET asmjit::asmjit)
    target_sources(vp68k_cpu PRIVATE
        src/translator/x86_64/back_end.cpp
        src/translator/x86_64/exit_emitter.cpp
        src/translator/x86_64/register_allocator.cpp
        src/translator/x86_64/trace_emitter.cpp
        src/translator/x86_64/value_emitter.cpp)
    target_link_libraries(vp68k_cpu PRIVATE asmjit::asmjit)
    if(VP68K_TESTS) # so that it is checked on this host too
        add_library(vp68k_no_back_end OBJECT src/translator/no_back_end.cpp)
        target_include_directories(vp68k_no_back_end PRIVATE src)
        target_link_libraries(vp68k_no_back_end PRIVATE vp68k::cpu vp68k_warnings)
    endif()
else()
    target_sources(vp68k_cpu PRIVATE src/translator/no_back_end.cpp)
endif()
target_link_libraries(vp68k_cpu PUBLIC vp68k::interconnect PRIVATE $<BUILD_INTERFACE:Boost::headers> fmt::fmt PkgConfig::mpfr)
# Packing neighbouring counters into vector registers makes their next scalar load wait.
target_compile_options(vp68k_cpu PRIVATE -fno-tree-slp-vectorize)
# A project that takes us in and names no build type would get a core many times slower.
target_compile_options(vp68k_cpu PRIVATE $<$<CONFIG:>:-O2>)
# The code in those folders depends on what else the compiler sees, and has been tuned. The last has clashing names.
vp68k_unite(vp68k_cpu)
vp68k_keep_apart(vp68k_cpu "/(interpreter|isa/semantics|tlm)/|simplification")
