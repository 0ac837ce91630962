#include "core/optimize/context.h"

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

namespace unlisted {
namespace {

constexpr std::chrono::milliseconds kPollInterval(50);

// Unwinds a worker after another thread has failed.
struct Stopped {};

}  // namespace

struct Context::Watch {
  void check() {
    if (stop.load(std::memory_order_relaxed)) throw Stopped();
    if (std::this_thread::get_id() != owner) return;
    const auto now = std::chrono::steady_clock::now();
    if (now < next_poll) return;
    next_poll = now + kPollInterval;
    poll(tasks > 0 ? static_cast<double>(done) / static_cast<double>(tasks) : 0.0);
  }

  std::function<void(double)> poll;
  std::thread::id owner = std::this_thread::get_id();
  std::chrono::steady_clock::time_point next_poll = std::chrono::steady_clock::now();
  std::atomic<bool> stop{false};
  std::atomic<std::ptrdiff_t> tasks{0}, done{0};
};

thread_local Context::Watch* Context::current_ = nullptr;

Context::Context(int threads, std::function<void(double)> poll)
    : threads_(std::max(threads, 1)), watch_(std::make_unique<Watch>()) {
  watch_->poll = std::move(poll);
  watch_->next_poll += kPollInterval;
  current_ = watch_.get();
}

Context::~Context() {
  if (current_ == watch_.get()) current_ = nullptr;
}

void Context::check() { watch_->check(); }

void Context::check_current() {
  if (current_ != nullptr) current_->check();
}

void Context::parallel_for(std::ptrdiff_t count, const Task& task) {
  std::ptrdiff_t idle = 0;
  const bool outermost = count > 1 && watch_->tasks.compare_exchange_strong(idle, count);
  const int workers = static_cast<int>(std::min<std::ptrdiff_t>(threads_, count));
  if (outermost) watch_->done = 0;
  if (workers > 1 && !busy_.exchange(true)) {
    run_on_threads(count, workers, task);
  } else {
    for (std::ptrdiff_t i = 0; i < count; ++i) {
      check();
      task(i, 0);
      if (outermost) ++watch_->done;
    }
  }
  if (outermost) watch_->tasks = 0;
}

void Context::run_on_threads(std::ptrdiff_t count, int workers, const Task& task) {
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
      watch_->stop = true;
    }
  };
  const auto work = [&](int worker) {
    guarded([&] {
      for (std::ptrdiff_t i = next++; i < count; i = next++) {
        check();
        task(i, worker);
        ++watch_->done;
      }
    });
  };

  std::vector<std::thread> pool;
  pool.reserve(workers);
  for (int worker = 1; worker < workers; ++worker) {
    try {
      pool.emplace_back([&, worker] {
        current_ = watch_.get();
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
  watch_->stop = false;
  busy_ = false;
  if (failure) std::rethrow_exception(failure);
}

}  // namespace unlisted
