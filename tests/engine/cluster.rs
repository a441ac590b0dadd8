//! Folds and backtracking over MPI. The test starts itself under `mpirun`, on loopback.

use crate::backtrack::{Thicket, best, bound, listed, score};
use crate::{engine, harmonic};
use enumerant::family::Compositions;
use enumerant::{Checkpoint, Cluster};

const LOOPBACK: &str = "--allow-run-as-root --oversubscribe --bind-to none --host localhost:4 \
    --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo";

#[test]
fn every_rank_of_mpi_gets_the_single_runs_result() {
    let Some(folder) = std::env::var_os("ENUMERANT_RANKS_FOLDER") else {
        for ranks in ["1", "3"] {
            let (mut mpirun, folder) =
                (std::process::Command::new("mpirun"), tempfile::tempdir().unwrap());
            mpirun
                .args(LOOPBACK.split_whitespace())
                .args(["-n", ranks])
                .arg(std::env::current_exe().unwrap());
            let output = mpirun
                .arg("every_rank_of_mpi")
                .env("ENUMERANT_RANKS_FOLDER", folder.path())
                .output()
                .unwrap();
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
        }
        return;
    };
    let (cluster, engine, space) =
        (Cluster::join().unwrap(), engine(1), Compositions::new(34, 7).unwrap());
    let file = Checkpoint::new(std::path::Path::new(&folder).join("fold"), "harmonic");
    let shared = engine.fold_on(&cluster, &space, Some(&file), || 0.0, harmonic, |a, b| a + b);
    assert_eq!(shared, engine.fold(&space, || 0.0, harmonic, |a, b| a + b));

    let (alone, together) = (engine.over(&space), engine.over(&space).on(&cluster));
    let spread = |object: &[u32]| object[1] * object[3] + object[6];
    assert_eq!(together.top_k(9, spread), alone.top_k(9, spread));
    let is_late = |object: &[u32]| object[0] == 3 && spread(object) == 200;
    assert_eq!(together.find_first(is_late), alone.find_first(is_late));

    let (tree, small) = (Thicket(1, 28), Thicket(1, 18));
    let (alone, together) = (engine.backtrack(&tree), engine.backtrack(&tree).on(&cluster));
    assert_eq!(together.count(|_| true), alone.count(|_| true));
    assert_eq!(together.top_k(9, score, |_| 99), alone.top_k(9, score, bound));
    assert_eq!(
        together.find_first(|node| score(node) == Some(9)),
        alone.find_first(|node| score(node) == Some(9))
    );
    let found = engine.backtrack(&small).on(&cluster).top_k(3, score, bound).unwrap().best;
    assert!(
        found.into_iter().map(|(score, found)| (score, found.path)).eq(best(&listed(&small), 3))
    );
    assert!(engine.backtrack(&tree).on(&cluster).checkpoint(file).count(|_| true).is_err());
}
