//! The time and the peak memory of a process.

use super::Outcome;
use std::ffi::OsString;
use std::fs::File;
use std::hash::{DefaultHasher, Hasher};
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

#[derive(Clone, Copy)]
pub struct Cost {
    /// In the process and in the system, over all its threads and the processes that it waits for.
    pub seconds: f64,
    /// By the clock.
    pub elapsed: f64,
    pub bytes: u64,
}

/// The cost of the fastest of some runs.
pub fn least_cost(command: &mut Command, runs: usize) -> Outcome<Cost> {
    let costs = (0..runs).map(|_| cost(command)).collect::<Outcome<Vec<Cost>>>()?;
    Ok(costs.into_iter().min_by(|a, b| a.elapsed.total_cmp(&b.elapsed)).ok_or("nothing was run")?)
}

/// Runs the programs in turn, so that a slow spell of the machine falls on all.
/// They read the file `input` in the folder, and must print the same.
pub fn least_costs(programs: &[Vec<OsString>], runs: usize, folder: &Path) -> Outcome<Vec<Cost>> {
    let (given, printed) = (folder.join("input"), folder.join("output"));
    let mut costs = vec![Cost { seconds: f64::MAX, elapsed: f64::MAX, bytes: 0 }; programs.len()];
    let mut first = None;
    for _ in 0..runs {
        for (words, least) in programs.iter().zip(&mut costs) {
            let mut command = Command::new(&words[0]);
            command
                .args(&words[1..])
                .current_dir(folder)
                .stdin(File::open(&given)?)
                .stdout(File::create(&printed)?);
            let cost = cost(&mut command)?;
            *least = Cost {
                seconds: least.seconds.min(cost.seconds),
                elapsed: least.elapsed.min(cost.elapsed),
                bytes: least.bytes.max(cost.bytes),
            };
            let digest = digest(&printed)?;
            if *first.get_or_insert(digest) != digest {
                return Err(format!("{words:?} and {:?} print different things", programs[0]).into());
            }
        }
    }
    Ok(costs)
}

/// A child's peak counts this process's memory too, so outputs are never held whole.
fn digest(path: &Path) -> Outcome<u64> {
    let mut hasher = DefaultHasher::new();
    for line in BufReader::new(File::open(path)?).split(b'\n') {
        hasher.write(&line?);
        hasher.write_u8(b'\n');
    }
    Ok(hasher.finish())
}

fn cost(command: &mut Command) -> Outcome<Cost> {
    let name = command.get_program().to_string_lossy().into_owned();
    let start = Instant::now();
    let child = command.spawn().map_err(|error| format!("cannot start {name}: {error}"))?.id() as libc::pid_t;
    let mut status = 0;
    // SAFETY: zeroes are a valid `rusage`, and the child is ours and has not been waited for.
    let (waited, usage) = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        (libc::wait4(child, &mut status, 0, &mut usage), usage)
    };
    if waited != child || status != 0 {
        return Err(format!("{name} failed").into());
    }
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    Ok(Cost {
        seconds: seconds(usage.ru_utime) + seconds(usage.ru_stime),
        elapsed: start.elapsed().as_secs_f64(),
        bytes: usage.ru_maxrss as u64 * 1024,
    })
}
