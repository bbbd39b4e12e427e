// What the view's methods give, as docs/protocol.md has it, and what it uses of xterm.js.

declare namespace xterm {
    class Terminal {
        constructor(options: object);
        open(parent: HTMLElement): void;
        write(text: string): void;
        focus(): void;
        on(event: "data", listener: (text: string) => void): void;
        attachCustomKeyEventHandler(handler: (event: KeyboardEvent) => boolean): void;
    }
}

interface Opened {
    title: string;
    clock_hertz: number;
    processors: string[];
    lines: string[];
    console: string | null;
    buttons: string[];
    screens: string[];
    chips: string[];
    pins: string[];
    sources: Record<string, string[]>;
}

interface Stop { reason: string; processor: string; ending?: string; exit_status?: number }
interface Breakpoint { point: number; address: number; processor: string }

interface RunStatus {
    run: number;
    state: "paused" | "running" | "gdb";
    stop: Stop | null;
    changes: number;
    is_past: boolean;
    is_edited: boolean;
    is_realtime: boolean;
    sent: Record<string, number>;
    messages: number;
    breakpoints: Breakpoint[];
}

interface Panel { clocks: number; leds: Record<string, boolean>; switches: Record<string, number> }
interface CodePlace { address: number; symbol: string; file?: string; line?: number; sp?: number }
interface Source { text: string; addresses: Record<string, number> }
interface ChipRegister { name: string; value: number; size: number; meaning: string }

interface Trace { name: string; width: number; levels: [time: number, bits: number, floating: number][] }
interface TracedStep { start: number; address: number; text: string }

interface TracedCycle {
    start: number;
    clocks: number;
    is_own: boolean;
    is_write: boolean;
    has_failed: boolean;
    fc: number;
    address: number;
    bytes: number;
    data: number;
    device: string;
    name: string;
}

interface Capture { from: number; now: number; count: number; traces: Trace[]; cycles: TracedCycle[]; steps: TracedStep[] }

interface Results {
    open: Opened;
    status: RunStatus;
    messages: string[];
    output: { from: number; bytes: string };
    panel: Panel;
    screen: string;
    locate: CodePlace;
    source: Source;
    disassemble: { address: number; symbol: string; text: string }[];
    call_stack: string[];
    registers: Record<string, number>;
    fp_registers: string[];
    address_of: number;
    read: string;
    chip: ChipRegister[];
    cycles: Capture;
    go: Stop;
    add_breakpoint: number;
    remove: null;
    type: null;
    press: null;
    set_switches: null;
    set_register: null;
    write: null;
    pause: null;
    set_realtime: null;
    restart: null;
    finish: null;
}

/** A line of a source, or an instruction. */
interface CodeRow { label: string; text: string; address?: number; line?: number }
/** A breakpoint as it is found again after the firmware has changed. */
interface KeptBreakpoint { processor: string; address: number; symbol: string; file?: string; line?: number; text?: string }
