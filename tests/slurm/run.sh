#!/usr/bin/env bash
# Runs one sweep through a real one-node Slurm and locally, and checks that the tables are the same.
#
# Needs root and Debian's slurmctld, slurmd, slurm-client, munge and iproute2. Slurm lives in private network,
# mount and process namespaces: it has only loopback, changes nothing in /etc, and ends with this script.
set -euo pipefail
ROOT=$(cd "$(dirname "$0")/../.." && pwd)
PYTHON=${PYTHON:-$ROOT/.venv/bin/python}

if [ "${1:-}" != inside ]; then
    for tool in slurmctld slurmd sbatch munged ip; do
        command -v "$tool" >/dev/null || { echo "$tool is missing; see the top of $0" >&2; exit 1; }
    done
    WORK=$(mktemp -d)
    trap 'rm -rf "$WORK"' EXIT
    timeout 900 unshare --net --mount --pid --fork --kill-child --mount-proc bash "$0" inside "$WORK"
    exit
fi

WORK=$2
NODE=$(hostname -s)
ip link set lo up
ip addr add 127.0.0.2/8 dev lo  # with 127.0.0.1 alone, the resolver believes that there is no IPv4
chmod 755 "$WORK"
mkdir "$WORK"/{etc,munge,state,spool,cluster,local}

cat > "$WORK/etc/slurm.conf" <<CONF
ClusterName=metasweep
SlurmUser=root
SlurmctldHost=$NODE(127.0.0.1)
NodeName=$NODE NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=test Nodes=ALL Default=YES State=UP
SlurmdParameters=config_overrides
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$WORK/munge/socket
StateSaveLocation=$WORK/state
SlurmdSpoolDir=$WORK/spool
SlurmctldPidFile=$WORK/controller.pid
SlurmdPidFile=$WORK/node.pid
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
ReturnToService=2
CONF
# Job steps lose SLURM_CONF, so the file has to be in the usual place.
mount --bind "$WORK/etc" /etc/slurm

(umask 077 && head -c 1024 /dev/urandom > "$WORK/munge/key")
munged --key-file="$WORK/munge/key" --socket="$WORK/munge/socket" --pid-file="$WORK/munge/pid" \
    --log-file="$WORK/munge/log" --seed-file="$WORK/munge/seed"
slurmctld
slurmd
for _ in $(seq 30); do
    [ "$(sinfo --noheader --format=%t)" = idle ] && break
    sleep 1
done

for place in cluster local; do cp "$ROOT/tests/slurm/config.yaml" "$WORK/$place/"; done
# This Slurm has no accounting, so sacct would never report a job as done.
"$PYTHON" -m metasweep run "$WORK/cluster/config.yaml" --profile slurm --slurm-status-command squeue \
    --slurm-init-seconds-before-status-checks 2 --seconds-between-status-checks 2
"$PYTHON" -m metasweep run "$WORK/local/config.yaml"

COMPLETED=$(squeue --noheader --states=COMPLETED | wc -l)
[ "$COMPLETED" -gt 0 ]
cmp "$WORK"/{cluster,local}/results/sweep/table.csv
echo "Slurm completed $COMPLETED jobs, and its table equals the local one byte for byte."
