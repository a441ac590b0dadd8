//! The generators that one would write by hand: a short recursion, or the textbook's step.

use crate::Counted;

fn zeros(length: u32) -> Vec<u32> {
    vec![0; length as usize]
}

pub fn combinations(n: u32, k: u32, sum: &mut Counted) {
    fn extend(cells: &mut [u32], at: usize, from: u32, n: u32, sum: &mut Counted) {
        for position in from..=n - (cells.len() - at) as u32 {
            cells[at] = position;
            if at + 1 == cells.len() {
                sum.add(cells)
            } else {
                extend(cells, at + 1, position + 1, n, sum)
            }
        }
    }
    if 2 * k <= n {
        return extend(&mut zeros(k), 0, 0, n, sum);
    }
    // Most of that recursion's calls would have one choice. This step remembers where the packed cells end.
    let (mut cells, k) = (Vec::from_iter((0..k).chain([n, 0])), k as usize);
    let mut packed = k;
    loop {
        sum.add(&cells[..k]);
        if packed == 0 {
            while cells[packed] + 1 == cells[packed + 1] {
                cells[packed] = packed as u32;
                packed += 1;
            }
            if packed == k {
                return;
            }
        } else {
            packed -= 1;
        }
        cells[packed] += 1;
    }
}

/// Two neighbouring cells change, at the first place where that is possible.
pub fn revolving_door(n: u32, k: u32, sum: &mut Counted) {
    let (mut cells, k) = (Vec::from_iter((0..k).chain([n])), k as usize);
    'objects: loop {
        sum.add(&cells[..k]);
        for at in 0..k {
            let rises = (k - at) % 2 == 1;
            if rises && cells[at] + 1 < cells[at + 1] {
                cells[at.saturating_sub(1)] = cells[at];
                cells[at] += 1;
                continue 'objects;
            }
            if !rises && cells[at] > at as u32 {
                cells[at] = if at == 0 {
                    cells[0] - 1
                } else {
                    std::mem::replace(&mut cells[at - 1], at as u32 - 1)
                };
                continue 'objects;
            }
        }
        return;
    }
}

/// Moves one unit on from the first bin that has any, and the others there back to the start.
pub fn compositions(total: u32, parts: u32, sum: &mut Counted) {
    let (mut cells, mut first) = (zeros(parts), 0);
    cells[0] = total;
    sum.add(&cells);
    while first + 1 < cells.len() {
        let units = std::mem::take(&mut cells[first]);
        cells[0] = units - 1;
        cells[first + 1] += 1;
        first = if units > 1 { 0 } else { first + 1 };
        sum.add(&cells);
    }
}

/// Chooses the next kind to take from, and how many of it.
pub fn multisets(caps: &[u32], choose: u32, sum: &mut Counted) {
    fn extend(
        cells: &mut [u32],
        from: usize,
        left: u32,
        (caps, later): (&[u32], &[u32]),
        sum: &mut Counted,
    ) {
        for kind in (from..cells.len()).take_while(|&kind| caps[kind] + later[kind] >= left) {
            for units in left.saturating_sub(later[kind]).max(1)..left.min(caps[kind]) + 1 {
                cells[kind] = units;
                if units == left {
                    sum.add(cells)
                } else {
                    extend(cells, kind + 1, left - units, (caps, later), sum)
                }
            }
            cells[kind] = 0;
        }
    }
    let later = Vec::from_iter(
        caps.iter().scan(caps.iter().sum::<u32>(), |rest, cap| Some((*rest -= cap, *rest).1)),
    );
    extend(&mut vec![0; caps.len()], 0, choose, (caps, &later), sum);
}

/// Of items in order. If most are equal the lexicographic step is slow, and the others pick their places.
pub fn multiset_permutations(items: Vec<u32>, sum: &mut Counted) {
    fn pick(cells: &mut [u32], from: usize, (others, common): (&[u32], u32), sum: &mut Counted) {
        for at in from..cells.len() {
            if cells[at] == common {
                cells[at] = others[0];
                match others.get(1) {
                    None => sum.add(cells),
                    Some(&next) => pick(
                        cells,
                        if next == others[0] { at + 1 } else { 0 },
                        (&others[1..], common),
                        sum,
                    ),
                }
                cells[at] = common;
            }
        }
    }
    let common = items[items.len() / 2];
    let others = Vec::from_iter(items.iter().copied().filter(|&item| item != common));
    match 3 * others.len() < items.len() {
        true => pick(&mut vec![common; items.len()], 0, (&others, common), sum),
        false => permutations(items, 0, sum),
    }
}

/// The lexicographic step, on the cells from `first` on.
pub fn permutations(mut cells: Vec<u32>, first: usize, sum: &mut Counted) {
    sum.add(&cells);
    while let Some(after) = (first + 1..cells.len()).rfind(|&at| cells[at - 1] < cells[at]) {
        let greater = cells.iter().rposition(|&cell| cell > cells[after - 1]).unwrap();
        cells.swap(after - 1, greater);
        cells[after..].reverse();
        sum.add(&cells);
    }
}

/// Swaps each later item into cell `at`.
pub fn arrangements(cells: &mut [u32], (at, k): (usize, usize), sum: &mut Counted) {
    for other in at..cells.len() {
        cells.swap(at, other);
        if at + 1 == k {
            sum.add(&cells[..k])
        } else {
            arrangements(cells, (at + 1, k), sum)
        }
        cells.swap(at, other);
    }
}

pub fn cycles(n: u32, k: u32, sum: &mut Counted) {
    let mut cells = Vec::from_iter(0..n);
    (0..=(n - k) as usize)
        .for_each(|least| arrangements(&mut cells[least..], (1, k as usize), sum));
}

/// Each item has an offset and a direction.
pub fn plain_changes(n: u32, sum: &mut Counted) {
    let (mut cells, mut items) = (Vec::from_iter(0..n), vec![(0, 1); n as usize]);
    loop {
        sum.add(&cells);
        let (mut item, mut passed) = (n as isize - 1, 0);
        loop {
            let (offset, way) = &mut items[item as usize];
            let next = *offset + *way;
            if (0..=item).contains(&next) {
                cells.swap((item - *offset + passed) as usize, (item - next + passed) as usize);
                *offset = next;
                break;
            } else if item == 0 {
                return;
            }
            (passed, *way, item) = (passed + isize::from(next > item), -*way, item - 1);
        }
    }
}

/// The `items` are in order, from 0.
pub fn derangements(items: &[u32], sum: &mut Counted) {
    fn extend(cells: &mut [u32], at: usize, items: &[u32], copies: &mut [u32], sum: &mut Counted) {
        for value in 0..copies.len() {
            if copies[value] > 0 && value as u32 != items[at] {
                (cells[at], copies[value]) = (value as u32, copies[value] - 1);
                if at + 1 == cells.len() {
                    sum.add(cells)
                } else {
                    extend(cells, at + 1, items, copies, sum)
                }
                copies[value] += 1;
            }
        }
    }
    let mut copies = Vec::from_iter(items.chunk_by(|a, b| a == b).map(|equal| equal.len() as u32));
    extend(&mut items.to_vec(), 0, items, &mut copies, sum);
}

pub fn odometer(sizes: &[u32], sum: &mut Counted) {
    let mut cells = vec![0; sizes.len()];
    'objects: loop {
        sum.add(&cells);
        for (cell, &size) in cells.iter_mut().zip(sizes).rev() {
            *cell += 1;
            if *cell < size {
                continue 'objects;
            }
            *cell = 0;
        }
        return;
    }
}

pub fn reflected_gray(sizes: &[u32], sum: &mut Counted) {
    let (mut cells, mut ways) = (vec![0u32; sizes.len()], vec![1i32; sizes.len()]);
    'objects: loop {
        sum.add(&cells);
        for ((cell, way), &size) in cells.iter_mut().zip(&mut ways).zip(sizes).rev() {
            if cell.wrapping_add_signed(*way) < size {
                *cell = cell.wrapping_add_signed(*way);
                continue 'objects;
            }
            *way = -*way;
        }
        return;
    }
}

pub fn subsets(n: u32, most: u32, sum: &mut Counted) {
    fn extend(cells: &mut [u32], at: usize, from: u32, n: u32, sum: &mut Counted) {
        for position in from..n {
            cells[at] = position;
            sum.add(&cells[..=at]);
            if at + 1 < cells.len() {
                extend(cells, at + 1, position + 1, n, sum);
            }
        }
    }
    sum.add(&[]);
    extend(&mut zeros(most), 0, 0, n, sum);
}

/// By turns, flips the last position, and the one before the greatest that is taken.
pub fn gray_subsets(n: u32, sum: &mut Counted) {
    let mut cells = Vec::with_capacity(n as usize);
    let flip = |cells: &mut Vec<u32>, position: u32| {
        if cells.pop_if(|last| *last == position).is_none() {
            cells.push(position);
        }
    };
    loop {
        sum.add(&cells);
        flip(&mut cells, n - 1);
        sum.add(&cells);
        let Some(greatest) = cells.pop().filter(|&greatest| greatest > 0) else { return };
        flip(&mut cells, greatest - 1);
        cells.push(greatest);
    }
}

/// Each part is at least `gap` less than the one before. The cells past the object hold ones.
pub fn partitions(total: u32, most: u32, gap: u32, sum: &mut Counted) {
    fn extend(cells: &mut [u32], at: usize, (left, most, gap): (u32, u32, u32), sum: &mut Counted) {
        for part in (2..most.min(left) + 1)
            .rev()
            .take_while(|part| gap == 0 || part * (part + 1) / 2 >= left)
        {
            cells[at] = part;
            if part == left {
                sum.add(&cells[..=at])
            } else {
                extend(cells, at + 1, (left - part, part - gap, gap), sum)
            }
        }
        cells[at] = 1;
        if gap == 0 || left == 1 {
            sum.add(&cells[..at + left as usize]);
        }
    }
    extend(&mut vec![1; total as usize], 0, (total, most, gap), sum);
}

/// The cells past the one in hand hold ones.
pub fn partitions_into(total: u32, parts: u32, sum: &mut Counted) {
    fn extend(cells: &mut [u32], at: usize, (extra, most): (u32, u32), sum: &mut Counted) {
        let room = (cells.len() - at) as u32;
        for more in (1..most.min(extra) + 1).rev().take_while(|more| more * room >= extra) {
            cells[at] = more + 1;
            if more == extra {
                sum.add(cells)
            } else {
                extend(cells, at + 1, (extra - more, more), sum)
            }
        }
        cells[at] = 1;
    }
    extend(&mut vec![1; parts as usize], 0, (total - parts, total), sum);
}

/// Puts each item in a block that has room, or in a new one.
pub fn set_partitions(n: u32, parts: (u32, u32), largest: u32, sum: &mut Counted) {
    fn extend(
        cells: &mut [u32],
        (at, used): (usize, u32),
        parts: (u32, u32),
        room: &mut [u32],
        sum: &mut Counted,
    ) {
        let must_open = used + (cells.len() - at) as u32 == parts.0;
        for block in if must_open { used } else { 0 }..(used + 1).min(parts.1) {
            if room[block as usize] > 0 {
                (cells[at], room[block as usize]) = (block, room[block as usize] - 1);
                if at + 1 == cells.len() {
                    sum.add(cells)
                } else {
                    extend(cells, (at + 1, used.max(block + 1)), parts, room, sum)
                }
                room[block as usize] += 1;
            }
        }
    }
    extend(&mut zeros(n), (0, 0), parts, &mut vec![largest; n as usize], sum);
}

/// Every item starts in the last group, which is the largest, and each other group picks its members. Of
/// groups of one size, the leaders increase. The groups keep the numbers of their sizes.
pub fn groups(sizes: &[u32], sum: &mut Counted) {
    fn pick(
        cells: &mut [u32],
        sizes: &[u32],
        (group, left): (usize, u32),
        (from, leader): (usize, usize),
        sum: &mut Counted,
    ) {
        let (last, leads) = (sizes.len() - 1, left == sizes[group]);
        for item in from..cells.len() {
            if cells[item] == last as u32 {
                let leader = if leads { item } else { leader };
                cells[item] = group as u32;
                match (left, group + 1 == last) {
                    (1, true) => sum.add(cells),
                    (1, false) => {
                        let from = if sizes[group + 1] == sizes[group] { leader } else { 0 };
                        pick(cells, sizes, (group + 1, sizes[group + 1]), (from, 0), sum)
                    }
                    _ => pick(cells, sizes, (group, left - 1), (item + 1, leader), sum),
                }
                cells[item] = last as u32;
                if leads && sizes[group] == sizes[last] {
                    return;
                }
            }
        }
    }
    let mut cells = vec![sizes.len() as u32 - 1; sizes.iter().sum::<u32>() as usize];
    pick(&mut cells, sizes, (0, sizes[0]), (0, 0), sum);
}

/// Raises the last cell that can be raised, and repeats the prefix that ends there.
pub fn necklaces(length: u32, colors: u32, sum: &mut Counted) {
    let mut cells = zeros(length);
    sum.add(&cells);
    while let Some(last) = cells.iter().rposition(|&cell| cell + 1 < colors) {
        cells[last] += 1;
        (last + 1..cells.len()).for_each(|at| cells[at] = cells[at - last - 1]);
        if length.is_multiple_of(last as u32 + 1) {
            sum.add(&cells);
        }
    }
}

/// Chooses the place of each internal node's bit.
pub fn tary_trees(arity: u32, nodes: u32, sum: &mut Counted) {
    fn extend(
        bits: &mut [u32],
        (node, from): (usize, usize),
        (arity, nodes): (usize, usize),
        sum: &mut Counted,
    ) {
        for place in from..arity * node + 1 {
            bits[place] = 1;
            if node + 1 == nodes {
                sum.add(bits)
            } else {
                extend(bits, (node + 1, place + 1), (arity, nodes), sum)
            }
            bits[place] = 0;
        }
    }
    extend(&mut zeros(arity * nodes), (0, 0), (arity as usize, nodes as usize), sum);
}

/// Chooses each internal node's degree in preorder, and the leaves before it.
pub fn degree_trees(degrees: &[u32], sum: &mut Counted) {
    fn extend(
        cells: &mut [u32],
        (at, open): (usize, u32),
        kinds: &mut [(u32, u32)],
        sum: &mut Counted,
    ) {
        for kind in 0..kinds.len() {
            let (degree, copies) = kinds[kind];
            if copies > 0 {
                (cells[at], kinds[kind].1) = (degree, copies - 1);
                for leaves in 0..open {
                    cells[at + 1] = leaves;
                    if at + 2 == cells.len() {
                        sum.add(cells)
                    } else {
                        extend(cells, (at + 2, open - leaves + degree - 1), kinds, sum)
                    }
                }
                kinds[kind].1 = copies;
            }
        }
    }
    let mut sorted = degrees.to_vec();
    sorted.sort_unstable();
    let mut kinds =
        Vec::from_iter(sorted.chunk_by(|a, b| a == b).map(|equal| (equal[0], equal.len() as u32)));
    extend(&mut vec![0; 2 * degrees.len()], (0, 1), &mut kinds, sum);
}
