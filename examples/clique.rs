//! The largest clique of a graph, by Tomita and Seki's colouring bound.
//!
//! A clique has at most one vertex of each colour, so a greedy colouring of the candidates bounds what
//! they can add. They are tried from the last colour down, and the loop ends as soon as that cannot win.

use enumerant::{Branch, Engine, Incumbent, Result};
use std::ops::ControlFlow::{self, Continue};

/// By vertex: a bit for each neighbour.
struct Graph(Vec<u128>);

#[derive(Clone)]
struct Clique {
    members: Vec<usize>,
    /// The vertices that are next to all the members, and have not been tried.
    candidates: u128,
}

impl Graph {
    /// Each of these vertices and its colour, from 1, in the order of the colours.
    fn colour(&self, mut uncoloured: u128) -> Vec<(usize, usize)> {
        let (mut order, mut colour) = (Vec::new(), 0);
        while uncoloured != 0 {
            let mut free = uncoloured;
            colour += 1;
            while free != 0 {
                let vertex = free.trailing_zeros() as usize;
                uncoloured ^= 1 << vertex;
                free &= uncoloured & !self.0[vertex];
                order.push((vertex, colour));
            }
        }
        order
    }
}

impl Branch for Graph {
    type State = Clique;
    type Score = usize;

    fn start(&self) -> Clique {
        Clique { members: Vec::new(), candidates: u128::MAX >> (128 - self.0.len()) }
    }

    #[inline(always)]
    fn branch(
        &self,
        clique: &mut Clique,
        best: &Incumbent<usize>,
        mut visit: impl FnMut(usize, &mut Clique) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut untried = clique.candidates;
        for (key, (vertex, colour)) in self.colour(untried).into_iter().rev().enumerate() {
            if !best.admits(&(clique.members.len() + colour)) {
                break;
            }
            untried ^= 1 << vertex;
            clique.members.push(vertex);
            let before = std::mem::replace(&mut clique.candidates, untried & self.0[vertex]);
            visit(key, clique)?;
            clique.candidates = before;
            clique.members.pop();
        }
        Continue(())
    }
}

fn main() -> Result<()> {
    // Paley's graph on 101 vertices joins those that differ by a square. Its largest cliques have 5.
    let is_square = |difference| (1..101).any(|root| root * root % 101 == difference);
    let neighbours =
        |a: usize| (0..101).filter(|b| is_square((a + 101 - b) % 101)).map(|b| 1 << b).sum();
    let graph = Graph((0..101).map(neighbours).collect());
    let found = Engine::new()?.branch(&graph).top_k(1, |clique| Some(clique.members.len()))?;
    let (size, reached) = &found.best[0];
    println!("{size}: {:?}", reached.node.members);
    assert_eq!(*size, 5);
    Ok(())
}
