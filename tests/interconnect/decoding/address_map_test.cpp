#include "support/tools.hpp"

#include <vp68k/interconnect/address_map.hpp>

#include <map>
#include <random>

using namespace vp68k;
using namespace vp68k::test;

BOOST_AUTO_TEST_SUITE(decoding)

BOOST_AUTO_TEST_CASE(an_overlap_is_refused_with_both_names) {
    address_map map;
    map.add({.name = "rom", .base = 0, .size = 0x180000});
    BOOST_TEST(contains(error_of([&] { map.add({.name = "ram", .base = 0x100000, .size = 0x100000}); }),
                        R"("ram" ($100000-$1FFFFF) overlaps "rom" ($000000-$17FFFF))"));
}

BOOST_AUTO_TEST_CASE(malformed_regions_are_refused) {
    const auto refusal = [](const region& added) { return error_of([&] { address_map{}.add(added); }); };
    BOOST_TEST(contains(refusal({.name = "a", .size = 0}), "size of 0"));
    BOOST_TEST(contains(refusal({.name = "a", .size = 4, .stride = 3}), "power of two"));
    BOOST_TEST(contains(refusal({.name = "a", .size = 4, .stride = 2, .span = 6}), "span"));
    BOOST_TEST(contains(refusal({.name = "a", .base = 0xFFFFFF, .size = 2}), "past $FFFFFF"));
    BOOST_TEST(refusal({.name = "a", .base = 0xFFFFFF, .size = 1}) == "nothing thrown");
}

BOOST_AUTO_TEST_CASE(random_maps_agree_with_a_list_of_their_addresses) {
    constexpr bus_address origin = 0x3FC0; // so that regions cross a block of the decoder
    std::mt19937 random{1};
    const auto below = [&](std::uint32_t limit) { return static_cast<std::uint32_t>(random() % limit); };
    for (int round = 0; round < 300; ++round) {
        address_map map;
        std::map<bus_address, std::pair<std::size_t, std::uint32_t>> owners;
        for (int attempt = 0; attempt < 12; ++attempt) {
            region added{.name = "r", .base = origin + below(128), .size = 1 + below(6), .stride = 1U << below(4)};
            added.span = below(2) == 0 ? 0 : added.size * added.stride + below(20);
            std::vector<bus_address> addresses;
            for (bus_address step = 0; step < std::max(added.span, added.size * added.stride); step += added.stride)
                addresses.push_back(added.base + step);

            const bool taken = std::any_of(addresses.begin(), addresses.end(),
                                           [&](bus_address each) { return owners.contains(each); });
            BOOST_TEST_REQUIRE(static_cast<bool>(contains(error_of([&] { map.add(added); }), "overlaps")) == taken);
            for (std::uint32_t index = 0; !taken && index < addresses.size(); ++index)
                owners[addresses[index]] = {map.entries().size() - 1, index % added.size};
        }
        for (bus_address address = origin - 2; address < origin + 256; ++address) {
            const address_map::entry* found = map.find(address);
            BOOST_TEST_REQUIRE((found != nullptr) == owners.contains(address));
            if (found != nullptr)
                BOOST_TEST_REQUIRE((owners[address] == std::pair{found->index, found->offset_of(address)}));
        }
    }
}

BOOST_AUTO_TEST_SUITE_END()
