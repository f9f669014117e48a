#pragma once

#include <cstdint>
#include <list>
#include <memory>
#include <unordered_map>

namespace pixelpane {

// Holds values up to a budget of bytes, and drops those that have gone unused for longest. Not for two threads at once.
template <class Value>
class RecentlyUsed {
 public:
  void set_budget(size_t bytes) { budget_ = bytes; }

  std::shared_ptr<Value> find(uint64_t key) {
    const auto found = by_key_.find(key);
    if (found == by_key_.end()) return nullptr;
    entries_.splice(entries_.begin(), entries_, found->second);
    return found->second->value;
  }

  // Does nothing if the key is there.
  void add(uint64_t key, std::shared_ptr<Value> value, size_t bytes) {
    if (by_key_.contains(key)) return;
    entries_.push_front({key, bytes, std::move(value)});
    by_key_.emplace(key, entries_.begin());
    for (bytes_ += bytes; bytes_ > budget_ && entries_.size() > 1; entries_.pop_back()) forget(entries_.back());
  }

  template <class Test>
  void remove_if(Test test) {
    entries_.remove_if([&](const Entry& entry) { return test(*entry.value) && (forget(entry), true); });
  }

 private:
  struct Entry {
    uint64_t key;
    size_t bytes;
    std::shared_ptr<Value> value;
  };

  void forget(const Entry& entry) {
    bytes_ -= entry.bytes;
    by_key_.erase(entry.key);
  }

  std::list<Entry> entries_;  // most recently used first
  std::unordered_map<uint64_t, typename std::list<Entry>::iterator> by_key_;
  size_t bytes_ = 0, budget_ = 0;
};

}  // namespace pixelpane
