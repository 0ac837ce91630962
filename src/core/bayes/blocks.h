#ifndef UNLISTED_BAYES_BLOCKS_H
#define UNLISTED_BAYES_BLOCKS_H

#include <vector>

#include "core/optimize/types.h"

namespace unlisted::bayes {

// Which blocks a matrix of nodes and its Cholesky factor have.
struct Layout {
  // links[i] holds nodes after i. It stops early, with infinite `work`, once that passes `limit`.
  Layout(std::vector<std::vector<int>> linked, Index node_width, Index border_width, double limit);

  std::vector<std::vector<int>> links;
  Index width, border;
  // By node, where its panel starts and its height, which is padded to whole packs. A panel holds
  // the node's own block, those of its links, then the border.
  std::vector<Index> starts, heights;
  Index entries = 0;
  double work = 0;  // the multiplications in one factorisation
};

// The lower triangle of a symmetric matrix: square blocks between linked nodes, then a dense
// border. The largest terms come first and are linked to few nodes, so its Cholesky factor takes
// time and memory in proportion to their levels. A general sparse solver would not use the blocks.
class Blocks {
 public:
  using Block = Eigen::Map<Matrix, 0, Eigen::OuterStride<>>;

  explicit Blocks(const Layout& layout);

  void set_zero();
  void add(double weight, const Blocks& other);
  Block block(int row, int column);
  Block border(int node);
  Matrix& corner() { return corner_; }
  const Matrix& corner() const { return corner_; }

  // Factors the nodes as L L', and leaves their Schur complement in corner(). False unless their
  // part is positive definite.
  bool eliminate();

  // With that factor completed by an identity in the corner: x = L^-1 x, and x = L'^-1 x.
  void forward(Vector& x);
  void backward(Vector& x);

 private:
  void subtract_from(int node, std::size_t link);

  const Layout* layout_;
  // Once factored, a panel's own block is the transposed inverse of the factor's.
  Vector panels_, scratch_;
  Matrix corner_;
};

}  // namespace unlisted::bayes

#endif
