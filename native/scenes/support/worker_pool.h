#pragma once

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace pixelpane {

// Spreads a loop over threads that sleep between loops. The caller's thread takes part.
class WorkerPool {
 public:
  // `threads` counts the caller's; 0 means one for each core.
  explicit WorkerPool(unsigned threads = 0) {
    if (threads == 0) threads = std::max(1u, std::thread::hardware_concurrency());
    try {
      for (unsigned i = 1; i < threads; ++i) workers_.emplace_back([this] { serve(); });
    } catch (const std::exception&) {
      // The system has no more threads to give. Those that it gave, or the caller's alone, do the work.
    }
  }

  ~WorkerPool() {
    {
      std::lock_guard lock(mutex_);
      stopping_ = true;
    }
    wake_.notify_all();
    for (auto& worker : workers_) worker.join();
  }

  // Calls `task` once with each of 0 to count - 1 and returns when all calls have. `task` must not throw.
  void for_each(int count, const std::function<void(int)>& task) {
    Loop loop{task, count};
    {
      std::lock_guard lock(mutex_);
      loop_ = &loop;
      ++loops_started_;
    }
    wake_.notify_all();
    loop.run();
    // A worker that has not got a core yet is not waited for: it will find the loop gone.
    std::unique_lock lock(mutex_);
    loop_ = nullptr;
    done_.wait(lock, [this] { return running_ == 0; });
  }

 private:
  struct Loop {
    const std::function<void(int)>& task;
    int count;
    std::atomic<int> next{0};

    void run() {
      for (int i; (i = next.fetch_add(1, std::memory_order_relaxed)) < count;) task(i);
    }
  };

  void serve() {
    std::unique_lock lock(mutex_);
    for (uint64_t seen = 0;;) {
      wake_.wait(lock, [&] { return stopping_ || (loop_ && loops_started_ != seen); });
      if (stopping_) return;
      seen = loops_started_;
      Loop* loop = loop_;
      ++running_;
      lock.unlock();
      loop->run();
      lock.lock();
      if (--running_ == 0) done_.notify_one();
    }
  }

  std::mutex mutex_;
  std::condition_variable wake_, done_;
  Loop* loop_ = nullptr;
  uint64_t loops_started_ = 0;
  int running_ = 0;
  bool stopping_ = false;
  std::vector<std::thread> workers_;
};

}  // namespace pixelpane
