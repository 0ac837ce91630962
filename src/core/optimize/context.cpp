#include "core/optimize/context.h"

#include <algorithm>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <utility>
#include <vector>

namespace unlisted {
namespace {

constexpr std::chrono::milliseconds kPollInterval(50);

// Unwinds a worker after another thread has failed.
struct Stopped {};

}  // namespace

Context::Context(int threads, std::function<void()> poll)
    : threads_(std::max(threads, 1)),
      poll_(std::move(poll)),
      owner_(std::this_thread::get_id()),
      next_poll_(std::chrono::steady_clock::now() + kPollInterval) {}

void Context::check() {
  if (stop_.load(std::memory_order_relaxed)) throw Stopped();
  if (std::this_thread::get_id() != owner_) return;
  const auto now = std::chrono::steady_clock::now();
  if (now < next_poll_) return;
  next_poll_ = now + kPollInterval;
  poll_();
}

void Context::parallel_for(std::ptrdiff_t count, const Task& task) {
  const int workers = static_cast<int>(std::min<std::ptrdiff_t>(threads_, count));
  if (workers <= 1 || busy_.exchange(true)) {
    for (std::ptrdiff_t i = 0; i < count; ++i) {
      check();
      task(i, 0);
    }
    return;
  }

  std::atomic<std::ptrdiff_t> next{0};
  std::mutex mutex;
  std::condition_variable finished;
  std::size_t done = 0;
  std::exception_ptr failure;
  const auto guarded = [&](const std::function<void()>& body) {
    try {
      body();
    } catch (...) {
      const std::lock_guard<std::mutex> lock(mutex);
      if (!failure) failure = std::current_exception();
      stop_ = true;
    }
  };
  const auto work = [&](int worker) {
    guarded([&] {
      for (std::ptrdiff_t i = next++; i < count; i = next++) {
        check();
        task(i, worker);
      }
    });
  };

  std::vector<std::thread> pool;
  pool.reserve(workers);
  for (int worker = 1; worker < workers; ++worker) {
    try {
      pool.emplace_back([&, worker] {
        work(worker);
        const std::lock_guard<std::mutex> lock(mutex);
        ++done;
        finished.notify_one();
      });
    } catch (const std::system_error&) {
      break;  // the threads that did start take up the work
    }
  }
  work(0);

  // Only this thread may poll, so it cannot simply block in join().
  for (;;) {
    std::unique_lock<std::mutex> lock(mutex);
    if (finished.wait_for(lock, kPollInterval, [&] { return done == pool.size(); })) break;
    lock.unlock();
    guarded([&] { check(); });
  }
  for (std::thread& thread : pool) thread.join();
  stop_ = false;
  busy_ = false;
  if (failure) std::rethrow_exception(failure);
}

}  // namespace unlisted
