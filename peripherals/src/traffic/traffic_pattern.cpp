#include <vp68k/peripherals/traffic_pattern.hpp>

namespace vp68k {

/// Steele, Lea and Flood's SplitMix64. The engines of <random> cannot skip to a number.
std::uint64_t seeded_number(std::uint64_t seed, std::uint64_t index) {
    std::uint64_t value = seed + (index + 1) * 0x9E37'79B9'7F4A'7C15U;
    value = (value ^ value >> 30U) * 0xBF58'476D'1CE4'E5B9U;
    value = (value ^ value >> 27U) * 0x94D0'49BB'1331'11EBU;
    return value ^ value >> 31U;
}

std::vector<key_spec> traffic_pattern::keys(std::string_view usual_start, std::initializer_list<key_spec> more) {
    using enum key_spec::kind;
    std::vector<key_spec> all{{"rate", frequency},    {"every", seconds},
                              {"burst", number, "1"}, {"jitter", seconds, "0 ns"},
                              {"seed", number, "0"},  {"start", seconds, usual_start},
                              {"count", number}};
    all.insert(all.end(), more);
    return all;
}

traffic_pattern::shape traffic_pattern::read(const device_context& board, std::optional<tick> usual_period) {
    if (board.has("rate") && board.has("every"))
        board.refuse("every", "the rate says that already; keep one of them");
    if (!board.has("rate") && !board.has("every") && !usual_period)
        board.refuse("rate", R"(a source needs a rate; add rate = "1 kHz", or every = "1 ms")");
    if (board.has("every") && board.duration("every") < board.clock.period())
        board.refuse("every", "give a clock or more");
    if (board.number("burst") == 0)
        board.refuse("burst", "give 1 or more");
    shape wanted{.start = board.duration("start"),
                 .period = board.has("rate")    ? board.frequency("rate").period()
                           : board.has("every") ? board.duration("every")
                                                : usual_period.value_or(0),
                 .jitter = board.duration("jitter"),
                 .burst = board.number("burst"),
                 .count = board.has("count") ? board.number("count") : never,
                 .seed = seeded_number(board.seed, board.number("seed"))};
    if (board.has_random_phase)
        wanted.start += seeded_number(~wanted.seed, 0) % std::max<tick>(wanted.period, 1);
    return wanted;
}

tick traffic_pattern::burst_begins() const {
    const std::uint64_t number = events_ / shape_.burst;
    if (events_ >= shape_.count ||
        (shape_.period != 0 && number > (never - shape_.start - shape_.jitter) / shape_.period))
        return never;
    return shape_.start + number * shape_.period + seeded_number(shape_.seed, number) % (shape_.jitter + 1);
}

} // namespace vp68k
