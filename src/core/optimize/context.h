#ifndef UNLISTED_OPTIMIZE_CONTEXT_H
#define UNLISTED_OPTIMIZE_CONTEXT_H

#include <atomic>
#include <cstddef>
#include <functional>
#include <memory>

namespace unlisted {

// The threads a call may use, and the way the user stops it. One per call from R.
class Context {
 public:
  using Task = std::function<void(std::ptrdiff_t task, int worker)>;

  // `poll` throws to stop the call. It only ever runs on the constructing thread, and is told the
  // share of the outermost parallel_for() that is done, or 0 outside one.
  Context(int threads, std::function<void(double)> poll);
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;
  ~Context();

  int threads() const { return threads_; }

  // Throws if the call should stop. Safe on any thread, and cheap enough for every iteration.
  void check();

  // check() of the context that this thread works for, if any, for code that is handed none.
  static void check_current();

  // Runs task(i, worker) for each i below `count`, with worker < threads() naming the scratch
  // space that the task may use. Which worker gets which task is arbitrary, so results must be
  // stored by task. A nested call runs serially as worker 0. The first exception is rethrown.
  void parallel_for(std::ptrdiff_t count, const Task& task);

 private:
  // On the heap, so that `current_` cannot dangle if R jumps past the destructor.
  struct Watch;
  static thread_local Watch* current_;

  void run_on_threads(std::ptrdiff_t count, int workers, const Task& task);

  int threads_;
  std::unique_ptr<Watch> watch_;
  std::atomic<bool> busy_{false};
};

}  // namespace unlisted

#endif
