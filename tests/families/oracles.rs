//! Each order written straight from its definition, recursively and without regard to speed.

type List = Vec<Vec<u32>>;

fn prefixed(prefix: &[u32], list: List) -> List {
    list.into_iter().map(|rest| [prefix, &rest].concat()).collect()
}

/// The vectors within `caps` that add up to `total`, in lexicographic order.
pub fn vectors(caps: &[u32], total: u32) -> List {
    match caps {
        [] => vec![vec![]; usize::from(total == 0)],
        _ if caps.iter().sum::<u32>() < total => Vec::new(),
        [cap, rest @ ..] => {
            (0..=total.min(*cap)).flat_map(|x| prefixed(&[x], vectors(rest, total - x))).collect()
        }
    }
}

pub fn positions(strings: List) -> List {
    let ones = |bits: Vec<u32>| (0..bits.len() as u32).filter(|&i| bits[i as usize] == 1).collect();
    strings.into_iter().map(ones).collect()
}

pub fn takaoka(caps: &[u32], k: u32) -> List {
    fn walk(caps: &[u32], left: u32, up: &mut [bool], path: &mut Vec<u32>, list: &mut List) {
        let level = path.len();
        if level == caps.len() {
            return list.extend((left == 0).then(|| path.clone()));
        }
        let room: u32 = caps[level + 1..].iter().sum();
        let mut values: Vec<u32> = (left.saturating_sub(room)..=left.min(caps[level])).collect();
        if !up[level] {
            values.reverse();
        }
        let turns = values.len() > 1 || list.is_empty();
        for value in values {
            path.push(value);
            walk(caps, left - value, up, path, list);
            path.pop();
        }
        up[level] ^= turns;
    }
    let mut list = Vec::new();
    walk(caps, k, &mut vec![true; caps.len()], &mut Vec::new(), &mut list);
    list
}

pub fn hough_ruskey(n: usize, k: usize) -> List {
    if k > n || k <= 1 || k + 1 >= n {
        return vectors(&vec![1; n], k as u32).into_iter().rev().collect();
    }
    let mut list = prefixed(&[1, 1], hough_ruskey(n - 2, k - 2));
    for (index, s) in hough_ruskey(n - 4, k - 2).iter().rev().enumerate() {
        let tooth = |bit: u32| {
            let mut tooth = vec![[&[bit, 1 - bit], &s[..]].concat()];
            for i in (0..s.len()).take_while(|&i| s[i] == bit) {
                tooth.push(tooth[i].clone());
                tooth[i + 1].swap(i + 1, i + 2);
            }
            (tooth.clone(), tooth.into_iter().rev().collect::<List>())
        };
        let ((p, p_back), (q, q_back)) = (tooth(1), tooth(0));
        let teeth = match index {
            0 => [(1, p.clone()), (1, q), (0, q_back), (0, p)],
            _ if index % 2 == 1 => [(0, p), (1, p_back), (1, q), (0, q_back)],
            _ => [(0, q), (1, q_back), (1, p), (0, p_back)],
        };
        list.extend(teeth.into_iter().flat_map(|(bit, tooth)| prefixed(&[bit, 1 - bit], tooth)));
    }
    list.extend(prefixed(&[0, 0], hough_ruskey(n - 2, k)));
    list
}

pub fn zigzag(sorted: &[u32]) -> List {
    let mut values = sorted.to_vec();
    values.dedup();
    let evens = (0..values.len()).filter(|i| i % 2 == 0);
    let odds = (0..values.len()).filter(|i| i % 2 == 1).rev();
    let blocks = evens.chain(odds).flat_map(|i| {
        let mut rest = sorted.to_vec();
        rest.remove(sorted.partition_point(|&value| value < values[i]));
        let mut block = prefixed(&[values[i]], zigzag(&rest));
        if i == 1 {
            block.reverse();
        }
        block
    });
    if sorted.is_empty() { vec![vec![]] } else { blocks.collect() }
}

/// Every way to write, in preorder, `open` subtrees whose internal nodes have the degrees `d`.
fn forests(d: &[u32], open: u32) -> List {
    match (d, open) {
        ([], _) => vec![vec![0; open as usize]],
        (_, 0) => vec![],
        _ => {
            let internal = prefixed(&d[..1], forests(&d[1..], open - 1 + d[0]));
            [internal, prefixed(&[0], forests(d, open - 1))].concat()
        }
    }
}

pub fn tary(t: u32, n: u32) -> List {
    let bits = |tree: Vec<u32>| tree[..tree.len() - 1].iter().map(|&d| d.min(1)).collect();
    forests(&vec![t; n as usize], 1).into_iter().map(bits).collect()
}

/// Each tree as its object and its preorder degrees.
pub fn degree_trees(sorted: &[u32]) -> Vec<(Vec<u32>, Vec<u32>)> {
    /// Reads one subtree, notes its nodes' chains, and returns the length of its own chain.
    fn read(tree: &mut std::slice::Iter<u32>, chains: &mut List) -> u32 {
        let (degree, node) = (*tree.next().unwrap(), chains.len());
        if degree == 0 {
            return 0;
        }
        chains.push(Vec::new());
        let own = read(tree, chains) + 1;
        chains[node] = (1..degree).map(|_| read(tree, chains)).collect();
        own
    }
    let trees_of = |d: Vec<u32>| {
        let encode = |tree: Vec<u32>| {
            let mut chains = Vec::new();
            read(&mut tree.iter(), &mut chains);
            chains.pop();
            ([d.clone(), chains.concat(), vec![0]].concat(), tree)
        };
        let mut trees: Vec<_> = forests(&d, 1).into_iter().map(encode).collect();
        trees.sort();
        trees
    };
    zigzag(sorted).into_iter().flat_map(trees_of).collect()
}
