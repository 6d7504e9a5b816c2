//! A [`Catalog`] knows what the files of a folder hold, and puts chains together from them.
//!
//! Several files may hold the same contents: after a night in which nothing changed, a patch holds
//! what its own old file does. So the search is breadth first, and finds the shortest chain that ends.

use std::collections::{HashSet, VecDeque};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::contents::{Chain, MIN_CACHE_LEN, Reading};
use super::link::Link;
use super::literals::lock;
use crate::base::buffer::can_allocate;
use crate::error::{Error, OldFileId, Result};
use crate::reference::far::{Contents, Damage, Locator, OldVersion, Resources};

/// Each link costs a step for every copy, and one damaged link can cost all that come after it.
pub const MAX_CHAIN_LEN: usize = 1000;

/// Each miss of a read at random decodes a whole block. So the cache for those may have a quarter of
/// the memory, up to this.
const MAX_CACHE_LEN: usize = 1 << 30;
const CACHE_SHARE_ONE_IN: u64 = 4;

pub struct Catalog {
    /// The file that was named, or `None` if a folder was.
    named: Option<NamedFile>,
    folder: PathBuf,
    state: Mutex<State>,
}

struct NamedFile {
    path: PathBuf,
    /// Its own bytes.
    raw: OldVersion,
    /// `None` if it is no `.huf` file.
    link: Option<Arc<Link>>,
}

#[derive(Default)]
struct State {
    /// The folder's regular files by name, once they have been needed.
    files: Option<Vec<ListedFile>>,
    /// The patch that is about to be read, if that is known.
    expected: Option<Arc<Link>>,
    /// The version that was handed out last. It may hold much memory, so no other is kept.
    latest: Option<Latest>,
}

struct ListedFile {
    path: PathBuf,
    len: u64,
    /// Its own bytes, once a patch has asked for contents of their length.
    raw: Option<OldVersion>,
    link: Option<Arc<Link>>,
}

struct Latest {
    /// `None` for the version to make a patch from.
    id: Option<OldFileId>,
    is_intact: bool,
    version: OldVersion,
}

/// The links from the newest on, and the plain file at which they end, if they do.
#[derive(Clone, Default)]
struct Route {
    links: Vec<Arc<Link>>,
    plain: Option<(PathBuf, OldVersion)>,
}

impl Catalog {
    pub fn for_folder(folder: PathBuf) -> Self {
        Self { named: None, folder, state: Mutex::default() }
    }

    pub fn for_file(file: File, path: PathBuf) -> Result<Self> {
        let raw =
            OldVersion::new(Contents::of_file(file.try_clone().map_err(Error::ReadOldFile)?)?);
        let link = Link::read(&file, path.clone())?.map(|link| Arc::new(link.keeping_open(file)));
        // A link such as `latest.huf` may lead into the folder that has the chain.
        let real_path = if path.is_symlink() { fs::canonicalize(&path).ok() } else { None };
        let folder = real_path.as_ref().unwrap_or(&path).parent().unwrap_or(Path::new(""));
        let catalog = Self::for_folder(folder.to_owned());
        Ok(Self { named: Some(NamedFile { path, raw, link }), ..catalog })
    }

    fn route_to(
        &self,
        state: &mut State,
        id: OldFileId,
        damage: Damage,
        threads: usize,
    ) -> Result<Route> {
        match &self.named {
            None => self.search(state, Route::default(), id, damage, threads),
            Some(NamedFile { path, raw, .. }) if raw.has_id(id, threads)? => {
                Ok(Route { links: Vec::new(), plain: Some((path.clone(), raw.clone())) })
            }
            Some(NamedFile { link: Some(link), .. })
                if link.id == Some(id) || may_hold(link, id) =>
            {
                self.continue_from(state, link, damage, threads)
            }
            Some(_) => Err(Error::WrongOldFile(id)),
        }
    }

    /// The chain that starts with this link.
    fn continue_from(
        &self,
        state: &mut State,
        link: &Arc<Link>,
        damage: Damage,
        threads: usize,
    ) -> Result<Route> {
        if link.id.is_none() && damage == Damage::Refused {
            return Err(link.header_error());
        }
        let route = Route::default().with(link);
        match link.old {
            Some(old) => self.search(state, route, old, damage, threads),
            None => Ok(route),
        }
    }

    /// The shortest chain that starts with this route, and goes on with a file that has these contents.
    fn search(
        &self,
        state: &mut State,
        start: Route,
        id: OldFileId,
        damage: Damage,
        threads: usize,
    ) -> Result<Route> {
        let files = match &mut state.files {
            Some(files) => files,
            unlisted => unlisted.insert(list(&self.folder).map_err(Error::ReadOldFile)?),
        };
        let mut seen = HashSet::from([id]);
        let mut queue = VecDeque::from([(start, id)]);
        let mut first_error = None;
        while let Some((route, wanted)) = queue.pop_front() {
            let holders = holders_of(files, wanted, damage);
            let has_room = route.links.len() < MAX_CHAIN_LEN;
            let complete = holders.iter().find(|link| link.old.is_none());
            if let Some(link) = complete.filter(|link| link.id.is_some() && has_room) {
                return Ok(route.with(link));
            }
            if let Some(plain) = plain_file_with(files, wanted, threads) {
                return Ok(Route { plain: Some(plain), ..route });
            }
            if holders.is_empty() {
                first_error.get_or_insert_with(|| missing(files, &route, wanted));
            } else if !has_room {
                return Err(Error::ChainTooLong(MAX_CHAIN_LEN));
            }
            for link in &holders {
                match link.old {
                    Some(old) if seen.insert(old) => queue.push_back((route.with(link), old)),
                    Some(_) => {}
                    None => return Ok(route.with(link)),
                }
            }
        }
        Err(first_error.unwrap_or(Error::CyclicChain(id)))
    }

    fn route_for_writing(&self, state: &mut State) -> Result<Route> {
        let Some(NamedFile { path, raw, link }) = &self.named else {
            return Err(Error::ReadOldFile(io::ErrorKind::IsADirectory.into()));
        };
        match link {
            Some(link) => self.continue_from(state, link, Damage::Refused, 1),
            None => Ok(Route { links: Vec::new(), plain: Some((path.clone(), raw.clone())) }),
        }
    }
}

impl Locator for Catalog {
    fn for_writing(&self, resources: Resources) -> Result<OldVersion> {
        let mut state = lock(&self.state);
        if let Some(Latest { id: None, version, .. }) = &state.latest {
            return Ok(version.clone());
        }
        let route = self.route_for_writing(&mut state)?;
        // The new patch could be read, but would be of no use as the next one's old file.
        if route.links.len() >= MAX_CHAIN_LEN {
            return Err(Error::ChainTooLong(MAX_CHAIN_LEN));
        }
        let len = route.links.first().map_or(0, |link| link.known_len());
        let version = route.into_version(len, at_random(resources), resources.threads);
        state.latest = Some(Latest { id: None, is_intact: true, version: version.clone() });
        Ok(version)
    }

    fn find(&self, id: OldFileId, damage: Damage, resources: Resources) -> Result<OldVersion> {
        let mut state = lock(&self.state);
        if let Some(latest) = &state.latest
            && latest.id == Some(id)
            && (latest.is_intact || damage == Damage::Tolerated)
        {
            return Ok(latest.version.clone());
        }
        let route = self.route_to(&mut state, id, damage, resources.threads)?;
        let is_intact = route.links.iter().all(|link| link.id.is_some());
        let reading = match &state.expected {
            Some(patch) if patch.old == Some(id) => Reading::ByPatch(Arc::clone(patch)),
            _ => at_random(resources),
        };
        let version = route.into_version(id.len, reading, resources.threads);
        state.latest = Some(Latest { id: Some(id), is_intact, version: version.clone() });
        Ok(version)
    }

    fn expect(&self, patch: File) {
        let is_plain = self.named.as_ref().is_some_and(|named| named.link.is_none());
        if is_plain {
            return;
        }
        let link = Link::read(&patch, PathBuf::new()).ok().flatten();
        let mut state = lock(&self.state);
        state.expected = link.map(|link| Arc::new(link.keeping_open(patch)));
        state.latest = None;
    }

    fn verify(&self) -> Result<()> {
        let latest = lock(&self.state).latest.as_ref().map(|latest| latest.version.clone());
        latest.map_or(Ok(()), |version| version.verify())
    }

    fn paths(&self, id: Option<OldFileId>) -> Result<Vec<PathBuf>> {
        let mut state = lock(&self.state);
        let route = match id {
            Some(id) => self.route_to(&mut state, id, Damage::Tolerated, 1)?,
            None => self.route_for_writing(&mut state)?,
        };
        let links = route.links.iter().map(|link| link.path.clone());
        Ok(links.chain(route.plain.map(|(path, _)| path)).collect())
    }
}

fn at_random(resources: Resources) -> Reading {
    let share = resources.max_memory / CACHE_SHARE_ONE_IN;
    let mut max_cache_len = share.clamp(MIN_CACHE_LEN as u64, MAX_CACHE_LEN as u64) as usize;
    while max_cache_len >= 2 * MIN_CACHE_LEN && !can_allocate(2 * max_cache_len) {
        max_cache_len /= 2;
    }
    Reading::AtRandom { max_cache_len }
}

impl Route {
    fn with(&self, link: &Arc<Link>) -> Self {
        let mut route = self.clone();
        route.links.push(Arc::clone(link));
        route
    }

    fn into_version(self, len: u64, reading: Reading, threads: usize) -> OldVersion {
        match self.plain.map(|(_, version)| version) {
            Some(plain) if self.links.is_empty() => plain,
            plain => {
                let chain = Chain::new(self.links, plain, reading, threads);
                OldVersion::new(Contents::of_decoded(Box::new(chain), len))
            }
        }
    }
}

/// Whether a link with damaged headers could have had these contents.
fn may_hold(link: &Link, id: OldFileId) -> bool {
    link.id.is_none() && link.known_len() <= id.len
}

/// The links with these contents. If there is none, and damage is tolerated, the likeliest damaged one.
fn holders_of(files: &[ListedFile], id: OldFileId, damage: Damage) -> Vec<Arc<Link>> {
    let links = files.iter().filter_map(|file| file.link.as_ref());
    let mut holders = Vec::from_iter(links.filter(|link| link.id == Some(id)).cloned());
    // A patch from the same contents leads nowhere, and must not hide a damaged file that does.
    if damage == Damage::Tolerated && holders.iter().all(|link| link.old == Some(id)) {
        holders.extend(likeliest_damaged(files, id).cloned());
    }
    holders
}

fn likeliest_damaged(files: &[ListedFile], id: OldFileId) -> Option<&Arc<Link>> {
    let links = files.iter().filter_map(|file| file.link.as_ref());
    links.filter(|link| may_hold(link, id)).max_by_key(|link| link.known_len())
}

/// The error for contents that no file is known to hold, which the last link of the route needs.
fn missing(files: &[ListedFile], route: &Route, id: OldFileId) -> Error {
    let error = match likeliest_damaged(files, id) {
        Some(damaged) => Error::MaybeOldFile { id, error: Box::new(damaged.header_error()) },
        None => Error::MissingOldFile(id),
    };
    match route.links.last() {
        Some(link) => link.error(error),
        None => error,
    }
}

/// The first file whose own bytes are these contents. One that cannot be read is passed over.
fn plain_file_with(
    files: &mut [ListedFile],
    id: OldFileId,
    threads: usize,
) -> Option<(PathBuf, OldVersion)> {
    for file in files.iter_mut().filter(|file| file.len == id.len) {
        let open = || Contents::of_file(File::open(&file.path).ok()?).ok().map(OldVersion::new);
        let Some(raw) = file.raw.clone().or_else(open) else { continue };
        if raw.has_id(id, threads).unwrap_or(false) {
            file.raw = Some(raw.clone());
            return Some((file.path.clone(), raw));
        }
    }
    None
}

/// Reads the headers of all `.huf` files in the folder. A file that cannot be read is passed over.
fn list(folder: &Path) -> io::Result<Vec<ListedFile>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(Path::new(".").join(folder))? {
        let path = folder.join(entry?.file_name());
        // Opening a FIFO would wait for ever.
        let Some(metadata) = path.metadata().ok().filter(fs::Metadata::is_file) else { continue };
        let Ok(file) = File::open(&path) else { continue };
        let link = Link::read(&file, path.clone()).ok().flatten().map(Arc::new);
        files.push(ListedFile { path, len: metadata.len(), raw: None, link });
    }
    files.sort_by(|left, right| left.path.cmp(&right.path));
    Ok(files)
}
