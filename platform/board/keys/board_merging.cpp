#include "board_merging.hpp"

#include "logic/equation_parser.hpp"
#include "text.hpp"

#include <vp68k/platform/board.hpp>
#include <vp68k/platform/input_error.hpp>

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <unordered_map>

namespace vp68k::detail {
namespace {

setting* child_of(setting& table, std::string_view key) {
    const auto found = std::ranges::find(table.children, key, &setting::key);
    return found != table.children.end() ? &*found : nullptr;
}

/// Without the pin, if it names one.
std::string part_named_by(const setting& key) {
    return lower_case(trimmed(key.text.substr(0, key.text.find('.'))));
}

/// Repeats one processor with all that is its own.
class copier {
public:
    copier(setting& board, std::string processor) : board_{board}, processor_{std::move(processor)} {
        names_.insert(processor_);
        take("cpu", processor_ == first_name ? *child_of(board, "cpu") : *board.find("cpu")->find(processor_));
        if (const setting* buses = board.find("bus"); buses != nullptr && buses->find(processor_) != nullptr)
            take("bus", *buses->find(processor_));
        take_each("device", "bus", first_name);
        take_each("led", "pin", "");
        take_each("button", "pin", "");
        take_nets();
    }

    /// Number 1 is the original.
    void make(unsigned number) {
        for (const auto& [table_name, original] : parts_) {
            setting& table = *child_of(board_, table_name);
            if (number == 1) {
                adapt(table_name == "cpu" && processor_ == first_name ? table : *child_of(table, original.key), 1);
                continue;
            }
            setting copy = original;
            adapt(copy, number);
            if ((table_name == "device" || table_name == "logic") && copy.find("bus") == nullptr)
                copy.children.push_back({"bus", "", copy.origin, false, name_of(processor_, number)});
            // There is one console, and a key presses one button.
            std::erase_if(copy.children, [](const setting& each) { return each.key == "host" || each.key == "key"; });
            copy.key = name_of(original.key, number);
            set_paths(copy, table.path);
            if (setting* own = child_of(table, copy.key)) {
                merge_settings(copy, *own);
                std::erase_if(table.children, [&](const setting& each) { return each.key == copy.key; });
            }
            table.children.push_back(std::move(copy));
        }
    }

    [[nodiscard]] std::size_t size() const { return parts_.size(); }
    static std::string name_of(const std::string& original, unsigned number) {
        return fmt::format("{}_{}", original, number);
    }

private:
    static constexpr std::string_view first_name = "cpu";

    void take(std::string_view table, setting part) {
        if (table == "cpu") // the first has the others in its table
            std::erase_if(part.children, [](const setting& each) { return each.is_table && each.key != "pins"; });
        parts_.emplace_back(table, std::move(part));
    }

    /// The entries whose `key` names something that is copied.
    void take_each(std::string_view table, std::string_view key, std::string_view usual) {
        const setting* all = board_.find(table);
        for (const setting& each : all != nullptr ? all->entries() : std::vector<setting>{}) {
            const setting* given = each.find(key);
            const std::string named = given != nullptr ? part_named_by(*given) : std::string{usual};
            // An entry with a copy's name, and no type, holds the changes to that copy.
            const bool is_whole = each.find(table == "device" ? "type" : "pin") != nullptr;
            if (is_whole && (table == "device" ? named == processor_ : names_.contains(named))) {
                names_.insert(each.key);
                take(table, each);
            }
        }
    }

    /// Each becomes a table, which can say what bus it is on.
    void take_nets() {
        setting* all = child_of(board_, "logic");
        if (all == nullptr || !all->is_table)
            return;
        for (setting& each : all->children)
            if (!each.is_table)
                each = {each.key, each.path, each.origin, true, {}, {{"is", each.path, each.origin, false, each.text}}};
        for (const setting& each : all->children) {
            const setting* bus = each.find("bus");
            const std::size_t suffix = each.key.find_last_not_of("0123456789");
            const bool changes_a_copy = suffix != std::string::npos && suffix + 1 < each.key.size() &&
                                        each.key[suffix] == '_' && all->find(each.key.substr(0, suffix)) != nullptr;
            if (!changes_a_copy && (bus != nullptr ? part_named_by(*bus) : first_name) == processor_) {
                nets_.emplace(each.key, each.find("count") != nullptr);
                take("logic", each);
            }
        }
    }

    /// A net, a counter's bit or a pin, as that copy has it.
    [[nodiscard]] std::string term_of(const std::string& term, unsigned number) const {
        const std::size_t dot = term.find('.');
        const std::string part = term.substr(0, dot);
        if (dot != std::string::npos && (part != "logic" || names_.contains(part)))
            return names_.contains(part) ? name_of(part, number) + term.substr(dot) : term;
        const std::size_t first = dot != std::string::npos ? dot + 1 : 0;
        for (std::size_t end = term.size(); end > first; --end) {
            const auto net = nets_.find(term.substr(first, end - first));
            if (net != nets_.end() && (end == term.size() || net->second))
                return name_of(term.substr(0, end), number) + term.substr(end);
            if (std::isdigit(static_cast<unsigned char>(term[end - 1])) == 0)
                break;
        }
        return term;
    }

    [[nodiscard]] std::string names_in_copy(const setting& list, unsigned number) const {
        std::vector<std::string> all;
        for (const setting& item : list.items())
            all.push_back(names_.contains(part_named_by(item)) ? name_of(part_named_by(item), number) : item.text);
        return fmt::format("{}", fmt::join(all, ","));
    }

    void adapt(setting& table, unsigned number) const { // NOLINT(misc-no-recursion)
        constexpr auto naming_keys = std::to_array<std::string_view>(
            {"bus", "irq_to", "pin", "until", "while_low", "while_high", "characters", "font", "behind", "before"});
        constexpr auto equation_keys = std::to_array<std::string_view>({"is", "d", "ck", "ce", "ar", "ap", "edge"});
        for (setting& each : table.children) {
            if (each.is_table && (table.path != first_name || each.key == "pins"))
                adapt(each, number);
            const bool may_name_part = table.key == "pins" ? each.text.find('.') != std::string::npos
                                                           : std::ranges::count(naming_keys, each.key) != 0;
            const bool is_equation = table.path.starts_with("logic.") ? std::ranges::count(equation_keys, each.key) != 0
                                                                      : each.key == "select" && table.key != "pins";
            const std::string part = part_named_by(each);
            if (number != 1 && (is_equation || (may_name_part && part == "logic" && !names_.contains(part))))
                each.text = rename_terms(each.text, [&](const std::string& term) { return term_of(term, number); });
            else if (number != 1 && each.key == "covers" && !each.is_table)
                each.text = names_in_copy(each, number);
            else if (number != 1 && may_name_part && names_.contains(part))
                each.text.replace(0, each.text.find('.'), name_of(part, number));
            boost::algorithm::replace_all(each.text, "{n}", std::to_string(number));
        }
    }

    static void set_paths(setting& key, const std::string& parent) { // NOLINT(misc-no-recursion)
        key.path = fmt::format("{}.{}", parent, key.key);
        for (setting& each : key.children)
            set_paths(each, key.path);
    }

    setting& board_;
    std::string processor_;
    std::set<std::string> names_;
    std::map<std::string, bool> nets_;                        ///< and whether each is a counter
    std::vector<std::pair<std::string_view, setting>> parts_; ///< each with the name of its table
};

} // namespace

void merge_settings(setting& base, const setting& changes) { // NOLINT(misc-no-recursion)
    if (!base.is_table || !changes.is_table) {
        base = changes;
        return;
    }
    std::unordered_map<std::string, std::size_t> places;
    for (const setting& each : base.children)
        places.emplace(each.key, places.size());
    for (const setting& each : changes.children) {
        if (const auto known = places.find(each.key); known != places.end())
            merge_settings(base.children[known->second], each);
        else
            base.children.push_back(each);
    }
}

void remove_settings(setting& board, const setting& list) {
    for (const setting& item : list.items()) {
        const std::string path = lower_case(item.text);
        setting* table = &board;
        for (std::size_t begin = 0;;) {
            const std::size_t end = path.find('.', begin);
            const std::string key = path.substr(begin, end - begin);
            setting* found = child_of(*table, key);
            if (found == nullptr) {
                std::vector<std::string_view> known;
                std::ranges::transform(table->children, std::back_inserter(known), &setting::key);
                list.refuse(fmt::format("the board that this one extends has no {}; {}", in_quotes(path.substr(0, end)),
                                        suggest(key, known)));
            }
            if (end == std::string::npos) {
                table->children.erase(table->children.begin() + (found - table->children.data()));
                break;
            }
            table = found;
            begin = end + 1;
        }
    }
}

copied_board make_copies(const setting& description) {
    copied_board made{description, {}};
    const setting* first = description.find("cpu");
    if (first == nullptr)
        return made;
    std::vector<const setting*> processors{first};
    for (const setting& each : first->entries())
        if (each.is_table && each.key != "pins")
            processors.push_back(&each);
    for (const setting* each : processors) {
        const setting* copies = each->find("copies");
        if (copies == nullptr || made.originals.contains(each->key))
            continue;
        const unsigned count = copies->as_number(1, board::processor_limit);
        setting& all = *child_of(made.description, "cpu");
        std::erase_if((each == first ? all : *child_of(all, each->key)).children,
                      [](const setting& key) { return key.key == "copies"; });
        copier repeating{made.description, each->key};
        if (made.originals.size() + count > board::processor_limit)
            copies->refuse_value(
                fmt::format("a board has at most {} processors, so give fewer", board::processor_limit));
        if (repeating.size() > 3 * board::device_limit + logic_network::net_limit + 2)
            copies->refuse(fmt::format("a board has at most {} devices and {} nets; remove some", board::device_limit,
                                       logic_network::net_limit));
        for (unsigned number = 1; number <= count; ++number) {
            repeating.make(number);
            if (number != 1)
                made.originals[copier::name_of(each->key, number)] = each->key;
        }
    }
    return made;
}

} // namespace vp68k::detail
