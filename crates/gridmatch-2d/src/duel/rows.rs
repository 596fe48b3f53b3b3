//! The automaton for the primary rows, in the form that is independent of the alphabet (§4).
//!
//! The trie of the pattern's rows is stored as a binary tree: one link goes to a node's first
//! child, and the other to its next sibling. A step needs only tests for equality, at most one for
//! each row of the pattern. A primary row stands for as many rows of the text, so that is O(1) a
//! cell.

use gridmatch_core::work;

pub(super) const ROOT: usize = 0;

#[derive(Clone, Debug)]
pub(super) struct Node<T> {
    cell: Option<T>,
    first_child: Option<usize>,
    next_sibling: Option<usize>,
    /// The longest proper suffix that is in the trie.
    failure: usize,
}

#[derive(Clone, Debug)]
pub(super) struct RowAutomaton<T> {
    /// In order of depth, so the leaves come last.
    nodes: Vec<Node<T>>,
    /// For each leaf, last first, the tops of the candidates that it stands for.
    tops: Vec<Vec<usize>>,
}

impl<T: Eq + Clone> RowAutomaton<T> {
    pub fn new(cells: &[T], [rows, columns]: [usize; 2]) -> Self {
        let root = Node { cell: None, first_child: None, next_sibling: None, failure: ROOT };
        let mut automaton = Self { nodes: vec![root], tops: vec![Vec::new(); rows] };
        let mut reached = vec![ROOT; rows];
        for column in 0..columns {
            for (row, node) in reached.iter_mut().enumerate() {
                *node = automaton.extend(*node, &cells[row * columns + column]);
            }
        }
        // If the pattern's last row lies on the primary row, its top is the slab's first row.
        for (top, leaf) in reached.into_iter().rev().enumerate() {
            automaton.tops[automaton.nodes.len() - 1 - leaf].push(top);
        }
        automaton
    }

    /// The child of `parent` for `cell`, which is added if need be. All shallower nodes must exist.
    fn extend(&mut self, parent: usize, cell: &T) -> usize {
        self.child(parent, cell).unwrap_or_else(|| {
            let failure =
                if parent == ROOT { ROOT } else { self.next(self.nodes[parent].failure, cell) };
            let child = self.nodes.len();
            let next_sibling = self.nodes[parent].first_child.replace(child);
            self.nodes.push(Node {
                cell: Some(cell.clone()),
                first_child: None,
                next_sibling,
                failure,
            });
            child
        })
    }
}

impl<T: Eq> RowAutomaton<T> {
    fn child(&self, parent: usize, cell: &T) -> Option<usize> {
        let first = self.nodes[parent].first_child;
        std::iter::successors(first, |&node| self.nodes[node].next_sibling).find(|&node| {
            work::count(1);
            self.nodes[node].cell.as_ref() == Some(cell)
        })
    }

    pub fn next(&self, mut state: usize, cell: &T) -> usize {
        loop {
            match self.child(state, cell) {
                Some(child) => return child,
                None if state == ROOT => return ROOT,
                None => state = self.nodes[state].failure,
            }
        }
    }

    /// The tops, rising and counted from the slab's first row, of the candidates found in `state`.
    pub fn tops(&self, state: usize) -> &[usize] {
        self.tops.get(self.nodes.len() - 1 - state).map_or(&[], Vec::as_slice)
    }
}
