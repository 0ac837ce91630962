#ifndef UNLISTED_OPTIMIZE_CONTEXT_H
#define UNLISTED_OPTIMIZE_CONTEXT_H

#include <atomic>
#include <chrono>
#include <cstddef>
#include <functional>
#include <thread>

namespace unlisted {

// The threads a call may use, and the way the user stops it. One per call from R.
class Context {
 public:
  using Task = std::function<void(std::ptrdiff_t task, int worker)>;

  // `poll` throws to stop the call. It only ever runs on the constructing thread.
  Context(int threads, std::function<void()> poll);

  int threads() const { return threads_; }

  // Throws if the call should stop. Safe on any thread, and cheap enough for every iteration.
  void check();

  // Runs task(i, worker) for each i below `count`, with worker < threads() naming the scratch
  // space that the task may use. Which worker gets which task is arbitrary, so results must be
  // stored by task. A nested call runs serially as worker 0. The first exception is rethrown.
  void parallel_for(std::ptrdiff_t count, const Task& task);

 private:
  int threads_;
  std::function<void()> poll_;
  std::thread::id owner_;
  std::chrono::steady_clock::time_point next_poll_;
  std::atomic<bool> stop_{false};
  std::atomic<bool> busy_{false};
};

}  // namespace unlisted

#endif
