#pragma once

#include <cstddef>
#include <cstring>
#include <type_traits>
#include <vector>

namespace vp68k::detail {

/// Old contents of memory, so that a speculative run can be taken back.
class undo_journal {
public:
    [[nodiscard]] bool is_open() const { return is_open_; }
    void open() { is_open_ = true; }

    /// Before the bytes change. They may have been saved before.
    void save(void* place, std::size_t size) {
        const auto* bytes = static_cast<const std::byte*>(place);
        contents_.insert(contents_.end(), bytes, bytes + size);
        entries_.push_back({place, size});
    }
    /// Does nothing for null.
    template <class Object>
        requires std::is_trivially_copyable_v<Object>
    void save(Object* object) {
        if (object != nullptr)
            save(object, sizeof *object);
    }

    void commit() {
        entries_.clear();
        contents_.clear();
        is_open_ = false;
    }
    void roll_back() {
        const std::byte* saved = contents_.data() + contents_.size();
        for (; !entries_.empty(); entries_.pop_back())
            std::memcpy(entries_.back().place, saved -= entries_.back().size, entries_.back().size);
        commit();
    }

private:
    struct entry {
        void* place;
        std::size_t size;
    };

    bool is_open_ = false;
    std::vector<entry> entries_;
    std::vector<std::byte> contents_;
};

} // namespace vp68k::detail
