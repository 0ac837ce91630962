#ifndef UNLISTED_BAYES_BLOCKS_H
#define UNLISTED_BAYES_BLOCKS_H

#include <vector>

#include "core/optimize/context.h"
#include "core/optimize/types.h"

namespace unlisted::bayes {

// The lower triangle of a symmetric matrix: square blocks between linked nodes, then a dense
// border. Strata come first and are linked to few nodes, so its Cholesky factor takes time and
// memory in proportion to their number. A general sparse solver would not use the dense blocks.
class Blocks {
 public:
  // links[i] holds nodes after i. Throws std::length_error if the factor would be too large.
  Blocks(std::vector<std::vector<int>> links, Index width, Index border);

  double entries() const { return entries_; }

  void set_zero();
  Eigen::Block<Matrix> block(int row, int column);
  Eigen::Block<Matrix> border(int node);
  Matrix& corner() { return corner_; }
  const Matrix& corner() const { return corner_; }

  // Factors the nodes as L L', and leaves their Schur complement in corner(). False unless their
  // part is positive definite.
  bool eliminate(Context& context);

  // With that factor completed by an identity in the corner: x = L^-1 x, and x = L'^-1 x.
  void forward(Eigen::Ref<Vector> x) const;
  void backward(Eigen::Ref<Matrix> x) const;

 private:
  Index first(int node) const { return node * width_; }

  Index width_;
  double entries_ = 0;
  std::vector<std::vector<int>> links_;
  // By node: its own block, those of its links, then the border. Once factored, the own block is
  // the transposed inverse of the factor's.
  std::vector<Matrix> panels_;
  Matrix corner_;
};

// The upper triangular U with U U' = matrix^-1, from the lower triangle. False unless positive
// definite.
bool inverse_root(Matrix& matrix);

}  // namespace unlisted::bayes

#endif
