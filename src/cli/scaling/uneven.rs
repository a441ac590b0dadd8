//! A tree that no static split can balance.

use enumerant::Backtrack;

/// A pseudo-random binary tree of this many nodes, in which one child has at least 3/4 of the rest.
pub struct Uneven(pub u64);

pub struct Subtree {
    nodes: u64,
    pub seed: u64,
}

impl Backtrack for Uneven {
    type Node = Subtree;

    fn root(&self) -> Subtree {
        Subtree { nodes: self.0, seed: 1 }
    }

    #[inline(always)]
    fn children(&self, node: &Subtree, mut visit: impl FnMut(Subtree)) {
        let seed = node.seed.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
        let small = (node.nodes - 1) >> (2 + seed % 3);
        let mut sizes = [small, node.nodes - 1 - small];
        sizes.rotate_left((seed >> 8) as usize % 2);
        for (nodes, salt) in sizes.into_iter().zip(1..).filter(|&(nodes, _)| nodes > 0) {
            visit(Subtree { nodes, seed: seed ^ salt });
        }
    }

    fn is_leaf(&self, node: &Subtree) -> bool {
        node.nodes == 1
    }
}

#[test]
fn it_has_as_many_nodes_as_it_says() {
    let engine = enumerant::Engine::new().unwrap();
    for nodes in [1, 2, 77, 100_000] {
        assert_eq!(engine.backtrack(&Uneven(nodes)).count(|_| true).unwrap(), nodes);
    }
}
