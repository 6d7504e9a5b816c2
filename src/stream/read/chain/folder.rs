//! A [`Folder`] knows what its files hold, and puts chains together from them.
//!
//! Several files may hold the same contents: after a night in which nothing changed, a patch holds
//! what its own old file does. So the search is breadth first, and finds the shortest chain that ends.

use std::collections::{HashSet, VecDeque};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::contents::{Chain, Reading};
use super::link::Link;
use crate::error::{Error, OldFileId, Result};
use crate::reference::far::{Contents, Damage, Locator, OldVersion};

/// Flattening takes a pass over all extents for each link, and one damaged link can cost all later ones.
pub const MAX_CHAIN_LEN: usize = 1000;

/// The links from the newest on, and the plain file at which they end, if they do.
#[derive(Clone, Default)]
pub struct Route {
    pub links: Vec<Arc<Link>>,
    pub plain: Option<(PathBuf, OldVersion)>,
}

impl Route {
    pub fn with(&self, link: &Arc<Link>) -> Self {
        let mut route = self.clone();
        route.links.push(Arc::clone(link));
        route
    }

    /// Its contents, which have this length.
    pub fn into_version(self, len: u64, reading: Reading, threads: usize) -> OldVersion {
        match self.plain.map(|(_, version)| version) {
            Some(plain) if self.links.is_empty() => plain,
            plain => {
                let chain = Chain::new(self.links, plain, reading, threads);
                OldVersion::new(Contents::of_decoded(Box::new(chain), len))
            }
        }
    }
}

struct ListedFile {
    path: PathBuf,
    len: u64,
    /// Its own bytes, once a patch has asked for them.
    raw: Option<OldVersion>,
}

pub struct Folder {
    /// The regular files, and those of them that are `.huf` files, both by name.
    files: Vec<ListedFile>,
    links: Vec<Arc<Link>>,
    /// The first file that is named as a `.huf` file, and could not be opened.
    unreadable: Option<(PathBuf, io::ErrorKind)>,
    /// The contents that several links hold, and whose chain has been verified for that reason.
    verified: HashSet<OldFileId>,
}

impl Folder {
    /// Reads the headers of all `.huf` files in it.
    pub fn list(folder: &Path) -> io::Result<Self> {
        let mut paths = Vec::new();
        for entry in fs::read_dir(Path::new(".").join(folder))? {
            paths.push(folder.join(entry?.file_name()));
        }
        paths.sort();
        let mut listed = Self {
            files: Vec::new(),
            links: Vec::new(),
            unreadable: None,
            verified: HashSet::new(),
        };
        for path in paths {
            // Opening a FIFO would wait for ever.
            let Some(metadata) = path.metadata().ok().filter(fs::Metadata::is_file) else {
                continue;
            };
            match File::open(&path) {
                Ok(file) => {
                    listed
                        .links
                        .extend(Link::read(&file, path.clone()).ok().flatten().map(Arc::new));
                    listed.files.push(ListedFile { path, len: metadata.len(), raw: None });
                }
                Err(error) if Link::is_named_so(&path) => {
                    _ = listed.unreadable.get_or_insert((path, error.kind()))
                }
                Err(_) => {}
            }
        }
        Ok(listed)
    }

    /// A chain that starts with this route, and goes on with a file that has these contents.
    ///
    /// Only decoding shows that a link is damaged. So where another link could stand in, as a second
    /// copy of a night can, the chain is verified, and the damaged link is passed over.
    pub fn search(
        &mut self,
        start: &Route,
        id: OldFileId,
        damage: Damage,
        threads: usize,
    ) -> Result<Route> {
        loop {
            let route = self.shortest_route(start, id, damage, threads)?;
            let found = Route {
                links: route.links[start.links.len()..].to_vec(),
                plain: route.plain.clone(),
            };
            if !found.links.iter().any(|link| self.has_stand_in(link))
                || self.verified.contains(&id)
            {
                return Ok(route);
            }
            let mut at_fault = None;
            if let Err(Error::InOldFile { path, .. }) =
                found.into_version(id.len, Reading::InOrder, threads).verify()
            {
                at_fault =
                    self.links.iter().position(|link| link.path == path && self.has_stand_in(link));
            }
            match at_fault {
                Some(index) => _ = self.links.remove(index),
                None => _ = self.verified.insert(id),
            }
        }
    }

    fn has_stand_in(&self, link: &Link) -> bool {
        let is_stand_in = |other: &Arc<Link>| {
            other.id == link.id && other.old != other.id && other.path != link.path
        };
        link.id.is_some() && self.links.iter().any(is_stand_in)
    }

    fn shortest_route(
        &mut self,
        start: &Route,
        id: OldFileId,
        damage: Damage,
        threads: usize,
    ) -> Result<Route> {
        let mut seen = HashSet::from([id]);
        let mut queue = VecDeque::from([(start.clone(), id)]);
        let mut first_error = None;
        while let Some((route, wanted)) = queue.pop_front() {
            let holders = self.holders_of(wanted, damage);
            let has_room = route.links.len() < MAX_CHAIN_LEN;
            let complete = holders.iter().find(|link| link.old.is_none());
            if let Some(link) = complete.filter(|link| link.id.is_some() && has_room) {
                return Ok(route.with(link));
            }
            if let Some(plain) = self.plain_file_with(wanted, threads) {
                return Ok(Route { plain: Some(plain), ..route });
            }
            if holders.is_empty() {
                first_error.get_or_insert_with(|| self.missing(&route, wanted));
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

    /// The links with these contents, but for patches from those same contents, which lead nowhere.
    /// If there is none, and damage is tolerated, it is the likeliest damaged one.
    fn holders_of(&self, id: OldFileId, damage: Damage) -> Vec<Arc<Link>> {
        let is_holder = |link: &&Arc<Link>| link.id == Some(id) && link.old != Some(id);
        let mut holders = Vec::from_iter(self.links.iter().filter(is_holder).cloned());
        if holders.is_empty() && damage == Damage::Tolerated {
            holders.extend(self.likeliest_damaged(id).cloned());
        }
        holders
    }

    fn likeliest_damaged(&self, id: OldFileId) -> Option<&Arc<Link>> {
        let candidates =
            self.links.iter().filter(|link| link.may_have_held(id) && link.old != Some(id));
        candidates.max_by_key(|link| link.known_len())
    }

    /// The error for contents that no file is known to hold, which the last link of the route needs.
    fn missing(&self, route: &Route, id: OldFileId) -> Error {
        let unreadable = self.unreadable.clone().map(|(path, kind)| Error::InOldFile {
            path,
            error: Box::new(Error::Read(kind.into())),
        });
        let damaged = || self.likeliest_damaged(id).map(|link| link.header_error());
        let error = match unreadable.or_else(damaged) {
            Some(error) => Error::MaybeOldFile { id, error: Box::new(error) },
            None => Error::MissingOldFile(id),
        };
        match route.links.last() {
            Some(link) => link.error(error),
            None => error,
        }
    }

    /// The first file whose own bytes are these contents. One that cannot be read is passed over.
    fn plain_file_with(&mut self, id: OldFileId, threads: usize) -> Option<(PathBuf, OldVersion)> {
        for file in self.files.iter_mut().filter(|file| file.len == id.len) {
            let open = || Contents::of_file(File::open(&file.path).ok()?).ok().map(OldVersion::new);
            let Some(raw) = file.raw.clone().or_else(open) else { continue };
            if raw.has_id(id, threads).unwrap_or(false) {
                file.raw = Some(raw.clone());
                return Some((file.path.clone(), raw));
            }
        }
        None
    }
}
