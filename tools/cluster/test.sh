#!/usr/bin/env bash
# Runs the Slurm script and the GNU parallel one-liner for real and compares them
# with a single run. Needs root on Debian. The one-node cluster lives in namespaces
# of its own, where loopback is the only network, and ends with this script.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)

if [ "${1:-}" != inside ]; then
	for tool in sbatch slurmd munged parallel ip; do
		command -v $tool >/dev/null || install=1
	done
	if [ -n "${install:-}" ]; then
		apt-get update -q
		# RUNLEVEL keeps the packages from starting their daemons.
		RUNLEVEL=1 DEBIAN_FRONTEND=noninteractive apt-get install -qy --no-install-recommends slurm-wlm munge parallel iproute2
	fi
	dir=$(mktemp -d)
	trap 'rm -rf "$dir"' EXIT
	chmod 755 "$dir"
	cd "$dir"
	timeout 600 unshare --net --uts --pid --fork --kill-child --mount-proc "$root/tools/cluster/test.sh" inside
	exit
fi

hostname localhost
ip link set lo up
# Without a second address, the resolver takes the machine to have no IPv4.
ip address add 127.0.0.2/8 dev lo
export PATH=$root/bin:$PATH SLURM_CONF=$PWD/slurm.conf
cat >slurm.conf <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$PWD/munge.socket
StateSaveLocation=$PWD/state
SlurmdSpoolDir=$PWD/spool
SlurmctldPidFile=$PWD/slurmctld.pid
SlurmdPidFile=$PWD/slurmd.pid
SlurmctldLogFile=$PWD/slurmctld.log
SlurmdLogFile=$PWD/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=localhost Default=YES State=UP
CONF
mkdir state spool
mungekey --create --keyfile munge.key
munged --force --key-file "$PWD/munge.key" --socket "$PWD/munge.socket" --pid-file "$PWD/munge.pid" --log-file "$PWD/munge.log" --seed-file "$PWD/munge.seed"
slurmctld
slurmd
for _ in $(seq 60); do
	[ "$(sinfo --noheader --format %T 2>/dev/null)" = idle ] && break
	sleep 1
done

cairn compile -o model "$root/tools/examples/de-en/moses.ini"
for _ in $(seq 25); do cat "$root/tools/examples/de-en/input.txt"; done >input.txt
cairn decode --nbest 3 model <input.txt >single

"$root/tools/cluster/cairn-slurm.sh" model input.txt shards 5 --nbest 3 >slurm
cmp single slurm
echo "slurm: same as a single run"

rm shards/[24].out shards/*.log
"$root/tools/cluster/cairn-slurm.sh" model input.txt shards 5 --nbest 3 >slurm
cmp single slurm
[ "$(echo shards/*.log)" = "shards/2.log shards/4.log" ]
echo "slurm: reran only the missing shards"

corpus=("$root"/tools/examples/corpus/train.{de,en} links)
cairn align -o links "${corpus[@]:0:2}"
cairn extract --extended -o single-system "${corpus[@]}"
"$root/tools/cluster/cairn-slurm.sh" extract system "${corpus[@]}" rule-shards 3 --extended
diff -r single-system system
echo "slurm: extracts the same rules as a single run"

parallel --keep-order 'cairn decode --threads 1 --nbest 3 --shard {}/8 model < input.txt' ::: $(seq 8) >parallel
cmp single parallel
echo "parallel: same as a single run"
