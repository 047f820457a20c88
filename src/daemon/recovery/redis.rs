//! The store that an instance shares with its standby.
//!
//! `NAME:calls` is a hash of the calls. `NAME:owners` has for each port the number of its latest
//! claim, and a script refuses a write that comes with a lower one. `NAME:blocking` has the
//! operator's blocking as `state`, and its `order`.

use std::io;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use redis::{Client, Connection, RedisResult, Script, cmd};
use rustc_hash::FxHashMap;

use super::progress::Counters;
use super::store::{Key, PortName, Store, Value};
use crate::config::RedisUrl;

const TIMEOUT: Duration = Duration::from_secs(1);
/// Of one command, so that Redis is never busy for long.
const MAX_ENTRIES: usize = 1000;

/// With the type of each.
const KEYS: [(&str, &str); 4] = [
    ("calls", "hash"),
    ("owners", "hash"),
    ("blocking", "hash"),
    ("contents", "string"),
];

/// A claim is also above the time of day, in case Redis has forgotten the earlier ones.
const CLAIM: &str = "
    local claim = math.max((tonumber(redis.call('HGET', KEYS[1], 'latest')) or 0) + 1, tonumber(ARGV[1]))
    local text = string.format('%.0f', claim)
    redis.call('HSET', KEYS[1], 'latest', text)
    for i = 2, #ARGV do redis.call('HSET', KEYS[1], ARGV[i], text) end
    return text";

/// The arguments come in fours: port, claim, key and call.
const WRITE: &str = "
    local refused = 0
    for i = 1, #ARGV, 4 do
        local latest, ours = tonumber(redis.call('HGET', KEYS[1], ARGV[i])) or 0, tonumber(ARGV[i + 1])
        if latest < ours then redis.call('HSET', KEYS[1], ARGV[i], ARGV[i + 1]) end
        if latest > ours then refused = refused + 1
        elseif ARGV[i + 3] == '' then redis.call('HDEL', KEYS[2], ARGV[i + 2])
        else redis.call('HSET', KEYS[2], ARGV[i + 2], ARGV[i + 3]) end
    end
    return refused";

/// The arguments are a value for the contents, our blocking, its order, and the time if it is new.
const SHARE: &str = "
    redis.call('SETNX', KEYS[1], ARGV[1])
    local stored = math.max(tonumber(redis.call('HGET', KEYS[2], 'order')) or 0, 0)
    local ours = ARGV[4] == '0' and tonumber(ARGV[3]) or math.max(stored + 1, tonumber(ARGV[4]))
    if ours > stored or not redis.call('HGET', KEYS[2], 'state') then
        redis.call('HSET', KEYS[2], 'order', string.format('%.0f', ours), 'state', ARGV[2])
        stored = ours
    end
    return {redis.call('GET', KEYS[1]), stored, redis.call('HGET', KEYS[2], 'state')}";

#[derive(Clone, Copy)]
struct Claim(u64);

/// Rises with each change of the blocking, so that a Redis with older contents undoes none.
#[derive(Clone, Copy, Default)]
struct Order(u64);

pub struct RedisStore {
    client: Client,
    connection: Option<Connection>,
    name: Box<str>,
    claims: FxHashMap<PortName, Claim>,
    /// A random value that the first instance puts in. Another one shows that Redis has been emptied.
    contents: Option<Vec<u8>>,
    order: Order,
    scripts: [Script; 3],
}

impl RedisStore {
    pub fn new(url: &RedisUrl, name: &str) -> io::Result<Self> {
        let client = Client::open(&*url.secret)
            .map_err(|_| io::Error::other("the Redis URL is not valid"))?;
        let (connection, claims, contents, order) = Default::default();
        let scripts = [CLAIM, WRITE, SHARE].map(Script::new);
        Ok(Self {
            client,
            connection,
            name: name.into(),
            claims,
            contents,
            order,
            scripts,
        })
    }

    fn key(&self, part: &str) -> String {
        format!("{}:{part}", self.name)
    }

    /// A connection that has failed is not used again, since a late reply may still come by it.
    fn ask<T>(
        &mut self,
        request: impl FnOnce(&mut Connection, &[Script; 3]) -> RedisResult<T>,
    ) -> io::Result<T> {
        let connect = || {
            let connection = self.client.get_connection_with_timeout(TIMEOUT)?;
            connection.set_read_timeout(Some(TIMEOUT))?;
            connection.set_write_timeout(Some(TIMEOUT))?;
            RedisResult::Ok(connection)
        };
        let outcome = self
            .connection
            .take()
            .map_or_else(connect, Ok)
            .and_then(|mut connection| {
                let reply = request(&mut connection, &self.scripts)?;
                self.connection = Some(connection);
                Ok(reply)
            });
        // The text of an error from the server may quote the command, with a password or a call in it.
        outcome.map_err(|error| match error.code() {
            _ if error.is_timeout() => io::Error::other("Redis does not answer in time"),
            _ if error.is_io_error() => io::Error::other(format!("Redis: {error}")),
            Some(code) => io::Error::other(format!("Redis replies with the error {code}")),
            None => io::Error::other(format!("Redis: {}", error.category())),
        })
    }
}

fn now() -> u64 {
    let now = SystemTime::now()
        .duration_since(UNIX_EPOCH)
        .unwrap_or_default();
    u64::try_from(now.as_millis()).unwrap_or_default()
}

impl Store for RedisStore {
    fn claim(&mut self, ports: &[PortName]) -> io::Result<()> {
        let (owners, names) = (
            self.key("owners"),
            Vec::from_iter(ports.iter().map(|it| &**it)),
        );
        let now = now();
        let given =
            self.ask(|redis, [claim, ..]| claim.key(owners).arg(now).arg(names).invoke(redis));
        // A claim that was made when Redis returns could outrank an instance that has taken over since.
        let claim = Claim(*given.as_ref().unwrap_or(&now));
        self.claims
            .extend(ports.iter().map(|port| (port.clone(), claim)));
        given.map(drop)
    }

    /// A later claim takes the place of ours.
    fn release(&mut self) {}

    fn is_superseded(&mut self, ports: &[PortName]) -> io::Result<Vec<bool>> {
        let owners = self.key("owners");
        let latest: FxHashMap<String, u64> =
            self.ask(|redis, _| cmd("HGETALL").arg(owners).query(redis))?;
        let is_later = |port: &PortName| {
            latest
                .get(&**port)
                .is_some_and(|it| self.claims.get(port).is_none_or(|ours| *it > ours.0))
        };
        Ok(ports.iter().map(is_later).collect())
    }

    /// A key of ours that holds another type of value would make every command fail.
    fn repair(&mut self, counters: &Counters) -> io::Result<()> {
        for (part, wanted) in KEYS {
            let key = self.key(part);
            let kind: String = self.ask(|redis, _| cmd("TYPE").arg(&key).query(redis))?;
            if kind != wanted && kind != "none" {
                let aside = self.key(&format!("aside-{}-{part}", now()));
                self.ask(|redis, _| cmd("RENAME").arg(&key).arg(&aside).exec(redis))?;
                counters.set_aside.add(1);
                tracing::error!(
                    key,
                    aside,
                    "a key in Redis has an unexpected type, and is set aside"
                );
            }
        }
        Ok(())
    }

    fn read(&mut self, counters: &Counters) -> io::Result<Vec<(Key, Value)>> {
        self.repair(counters)?;
        // A scan may give an entry twice.
        let (key, mut calls, mut cursor) = (self.key("calls"), FxHashMap::default(), 0_u64);
        loop {
            let mut scan = cmd("HSCAN");
            scan.arg(&key).arg(cursor).arg("COUNT").arg(MAX_ENTRIES);
            let entries: Vec<(Vec<u8>, Vec<u8>)>;
            (cursor, entries) = self.ask(|redis, _| scan.query(redis))?;
            calls.extend(
                entries
                    .into_iter()
                    .map(|(key, value)| (Key::read(&key), value.into())),
            );
            counters.step();
            if cursor == 0 {
                return Ok(calls.into_iter().collect());
            }
        }
    }

    fn write(&mut self, changes: &[(Key, Option<Value>)], _: &Counters) -> io::Result<usize> {
        let ports = changes.iter().map(|(key, _)| key.port());
        let unclaimed = Vec::from_iter(ports.filter(|it| !self.claims.contains_key(it)));
        if !unclaimed.is_empty() {
            self.claim(&unclaimed)?;
        }
        let arguments = Vec::from_iter(changes.iter().map(|(key, value)| {
            let (port, call) = (key.port(), value.as_deref().unwrap_or_default());
            (
                port.to_string(),
                self.claims.get(&port).map_or(0, |it| it.0),
                &**key,
                call,
            )
        }));
        let keys = ["owners", "calls"].map(|part| self.key(part));
        self.ask(|redis, [_, write, _]| write.key(&keys).arg(arguments).invoke(redis))
    }

    fn set_aside(&mut self, entries: &[(Key, Value)]) -> io::Result<String> {
        let aside = self.key(&format!("aside-{}", now()));
        for some in entries.chunks(MAX_ENTRIES) {
            let fields = Vec::from_iter(some.iter().map(|(key, value)| (&**key, &value[..])));
            self.ask(|redis, _| cmd("HSET").arg(&aside).arg(fields).exec(redis))?;
        }
        Ok(aside)
    }

    fn share_blocking(&mut self, ours: &[u8], is_new: bool) -> io::Result<Option<Vec<u8>>> {
        let keys = ["contents", "blocking"].map(|part| self.key(part));
        let arguments = (
            fastrand::u64(..),
            ours,
            self.order.0,
            if is_new { now() } else { 0 },
        );
        let (contents, order, blocking): (Vec<u8>, u64, _) =
            self.ask(|redis, [.., share]| share.key(&keys).arg(arguments).invoke(redis))?;
        if (self.contents.replace(contents.clone())).is_some_and(|it| it != contents) {
            return Err(io::Error::other("Redis has lost its contents"));
        }
        self.order = Order(order);
        Ok(blocking)
    }
}
