#ifndef UNLISTED_POLL_H
#define UNLISTED_POLL_H

#include <Rcpp/Lightest>

namespace unlisted {

// Lets R raise Ctrl-C or the error of setTimeLimit(), and unwinds the C++ stack if it does.
// Rcpp::checkUserInterrupt() would turn that error into an interrupt, which halts a script.
inline void poll_r() {
  Rcpp::unwindProtect(
      [](void* /*data*/) {
        R_CheckUserInterrupt();
        return R_NilValue;
      },
      nullptr);
}

}  // namespace unlisted

#endif
