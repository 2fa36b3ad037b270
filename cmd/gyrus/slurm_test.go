//go:build unix

package main

import (
	"bufio"
	"context"
	"io"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// needSlurm asks for an explicit word, so that no test ever reaches a lab's own cluster.
func needSlurm(t *testing.T) {
	t.Helper()
	if os.Getenv("GYRUS_TEST_SLURM") == "" {
		t.Skip("this test needs the cluster of .ci/slurm, which .ci/run starts for it")
	}
}

func slurmSays(t *testing.T, name string, args ...string) string {
	t.Helper()
	out, err := exec.Command(name, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", name, err, out)
	}
	return string(out)
}

func TestSlurmGivesTheBytesOfALocalRun(t *testing.T) {
	needSlurm(t)
	for _, workflow := range []string{study, "../../workflows/lower-limb-erd"} {
		cache, small := t.TempDir(), []string{"--var", "subjects=3"}
		remote, log := runStudy(t, cache, workflow, append(small, "--executor", "slurm")...)
		if local, _ := runStudy(t, t.TempDir(), workflow, small...); !maps.Equal(remote, local) || !strings.Contains(log, " ran, 0 cached, 0 failed, 0 skipped") {
			t.Errorf("%s differs on the cluster:\n%s", workflow, log)
		}
		if _, log := runStudy(t, cache, workflow, small...); !strings.Contains(log, "\n0 ran") {
			t.Errorf("a local run afterwards:\n%s", log)
		}
		_, job, _ := strings.Cut(log, "Submitted job ")
		if nodes := slurmSays(t, "squeue", "--states=all", "--format=%N", "--jobs="+strings.Fields(job)[0]); !strings.Contains(nodes, "n1") || !strings.Contains(nodes, "n2") {
			t.Errorf("it ran on %s", nodes)
		}
	}
}

func TestSlurmAuditsAsALocalRunDoes(t *testing.T) {
	needSlurm(t)
	verdicts := map[string]string{}
	for _, executor := range []string{"local", "slurm"} {
		out := t.TempDir()
		log, err := gyrus(t.TempDir(), "audit", study, "--var", "subjects=1", "--permutations", "5", "--out", out, "--executor", executor).CombinedOutput()
		table, readErr := os.ReadFile(filepath.Join(out, "audit.csv"))
		if verdicts[executor] = string(table); err != nil || readErr != nil {
			t.Fatalf("%v %v\n%s", err, readErr, log)
		}
	}
	if verdicts["local"] != verdicts["slurm"] {
		t.Error(verdicts)
	}
}

func TestSlurmRestoresWhatWasNotStored(t *testing.T) {
	needSlurm(t)
	cache, remote := t.TempDir(), []string{"--executor", "slurm", "--store", "none", "--cache-size", "5MB"}
	for _, c := range []struct{ vars, want string }{
		{"--var subjects=2 --var components=4", " ran, 0 cached, 0 failed"},
		{"--var subjects=2 --var components=2", " restored, 0 failed"},
		{"--var subjects=2 --var components=2 --again evaluate.score", "\n2 ran, "},
	} {
		got, log := runStudy(t, cache, study, append(strings.Fields(c.vars), remote...)...)
		if want, _ := runStudy(t, t.TempDir(), study, strings.Fields(c.vars)...); !maps.Equal(got, want) || !strings.Contains(log, c.want) {
			t.Errorf("with %s:\n%s", c.vars, log)
		}
	}
}

// waitingStudy has two subjects, each of which notes its start in a file and
// then waits until the file "go" is there.
func waitingStudy(t *testing.T) (dir string) {
	dir = t.TempDir()
	for name, text := range map[string]string{
		"wait.sh": "echo $SLURM_JOB_ID >> started\nuntil [ -e go ]; do sleep 0.1; done\nprintf 'n\\n%s\\n' $1 > \"$GYRUS_EXCHANGE/output.csv\"\n",
		"main.hcl": `exec "wait" {
  sweep   = { subject = [1, 2] }
  command = ["sh", "wait.sh", each.subject]
  returns = "table"
  resources {
    memory = "300MB"
    time   = "7m"
  }
}
output "done" { value = exec.wait }`,
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	t.Cleanup(func() { _ = os.WriteFile(filepath.Join(dir, "go"), nil, 0o666) })
	return dir
}

// submit starts a run on the cluster. Finish waits for it and returns its log.
func submit(t *testing.T, dir string) (command *exec.Cmd, finish func() string) {
	command = gyrus(filepath.Join(dir, "cache"), "run", "--executor", "slurm", "--allow-exec")
	command.Dir = dir
	log, err := command.StderrPipe()
	if err != nil || command.Start() != nil {
		t.Fatal(err)
	}
	reader := bufio.NewReader(log)
	first, _ := reader.ReadString('\n')
	return command, func() string {
		rest, _ := io.ReadAll(reader)
		_ = command.Wait()
		return first + string(rest)
	}
}

func awaitStarts(t *testing.T, dir string, count int) (jobs []string) {
	t.Helper()
	for range 1200 {
		text, _ := os.ReadFile(filepath.Join(dir, "started"))
		if jobs = strings.Fields(string(text)); len(jobs) >= count {
			return jobs
		}
		time.Sleep(100 * time.Millisecond)
	}
	t.Fatalf("%d of %d tasks started", len(jobs), count)
	return nil
}

func release(t *testing.T, dir string) {
	if err := os.WriteFile(filepath.Join(dir, "go"), nil, 0o666); err != nil {
		t.Fatal(err)
	}
}

func TestSlurmRetriesACancelledTaskAndReattaches(t *testing.T) {
	needSlurm(t)
	dir := waitingStudy(t)
	killed, finish := submit(t, dir)
	awaitStarts(t, dir, 2)
	_, _ = killed.Process.Kill(), finish()

	command, finish := submit(t, dir)
	running := strings.Fields(slurmSays(t, "squeue", "--noheader", "--array", "--format=%F_%K %m %l"))
	if len(running) != 6 || running[1] != "287M" || running[2] != "7:00" {
		t.Fatalf("the queue holds %v", running)
	}
	slurmSays(t, "scancel", running[0])
	time.Sleep(time.Second)
	release(t, dir)
	log := finish()
	if !command.ProcessState.Success() || !strings.Contains(log, "Re-attaching") || !strings.Contains(log, "was cancelled") || len(awaitStarts(t, dir, 3)) != 3 {
		t.Error(log)
	}
}

func TestSlurmLeavesNoJobAfterAnInterrupt(t *testing.T) {
	needSlurm(t)
	dir := waitingStudy(t)
	command, finish := submit(t, dir)
	awaitStarts(t, dir, 1)
	_ = command.Process.Signal(os.Interrupt)
	if log, left := finish(), slurmSays(t, "squeue", "--noheader"); command.ProcessState.ExitCode() != 130 || left != "" {
		t.Errorf("%s\nleft: %s", log, left)
	}
}

func TestSlurmShowsTheRealError(t *testing.T) {
	needSlurm(t)
	command := gyrus(t.TempDir(), "run", study, "--out", t.TempDir(), "--executor", "slurm", "--var", "subjects=1", "--var", "high=100")
	log, _ := command.CombinedOutput()
	if command.ProcessState.ExitCode() != 1 || !strings.Contains(string(log), "100 Hz is not below half the sampling rate") || !strings.Contains(string(log), "high  = var.high") {
		t.Error(string(log))
	}
}

func TestSlurmFailsATaskThatFitsNoMachine(t *testing.T) {
	needSlurm(t)
	dir := waitingStudy(t)
	text, _ := os.ReadFile(filepath.Join(dir, "main.hcl"))
	if err := os.WriteFile(filepath.Join(dir, "main.hcl"), []byte(strings.Replace(string(text), "resources {", "resources {\ncpus = 8", 1)), 0o666); err != nil {
		t.Fatal(err)
	}
	command, finish := submit(t, dir)
	log, left := finish(), slurmSays(t, "squeue", "--noheader")
	if command.ProcessState.ExitCode() != 1 || !strings.Contains(log, "the reason is PartitionConfig") || !strings.Contains(log, "5:   resources {") || left != "" {
		t.Errorf("%s\nleft: %s", log, left)
	}
}

func TestSlurmJobsOutliveAHangUp(t *testing.T) {
	needSlurm(t)
	dir := waitingStudy(t)
	dropped, finish := submit(t, dir)
	awaitStarts(t, dir, 2)
	_, _ = dropped.Process.Signal(syscall.SIGHUP), finish()
	command, finish := submit(t, dir)
	release(t, dir)
	if log := finish(); !command.ProcessState.Success() || !strings.Contains(log, "Re-attaching") || len(awaitStarts(t, dir, 2)) != 2 {
		t.Error(log)
	}
}

// The partition allows 20 minutes and the cluster arrays of 20, and every
// second reply of sbatch is lost on its way.
func TestSlurmKeepsToLimitsAndFindsLostJobs(t *testing.T) {
	needSlurm(t)
	dir := t.TempDir()
	sbatch, _ := exec.LookPath("sbatch")
	for name, text := range map[string]string{
		"sbatch": "#!/bin/sh\nid=$(" + sbatch + ` "$@") || exit
rm "$0.lost" 2>/dev/null && echo "$id" && exit
touch "$0.lost"; echo 'sbatch: error: Batch job submission failed: Socket timed out on send/recv operation' >&2; exit 1`,
		"slurm.profile": "partition = \"short\"\ntime = \"1h\"\n",
		"main.hcl": `exec "note" {
  sweep   = { subject = range(21) }
  command = ["sh", "-c", "echo $SLURM_ARRAY_JOB_ID >> started; printf 'n\\n${each.subject}\\n' > {exchange}/output.csv"]
  returns = "table"
}
output "done" { value = exec.note }`,
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o777); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", dir+":"+os.Getenv("PATH"))
	t.Setenv("GYRUS_PROFILE", filepath.Join(dir, "slurm.profile"))
	command, finish := submit(t, dir)
	if log := finish(); !command.ProcessState.Success() || !strings.Contains(log, "did not answer") || strings.Count(log, "Submitted") != 3 {
		t.Fatal(log)
	}
	jobs := awaitStarts(t, dir, 21)
	if limit := slurmSays(t, "squeue", "--noheader", "--states=all", "--format=%l", "--jobs="+jobs[0]); len(jobs) != 21 || !strings.HasPrefix(limit, "20:00") {
		t.Errorf("%d starts, with the limit %s", len(jobs), limit)
	}
}

func TestSlurmFailsATaskWhoseAccountIsNotAllowed(t *testing.T) {
	needSlurm(t)
	t.Setenv("SBATCH_PARTITION", "closed")
	command, finish := submit(t, waitingStudy(t))
	if log := finish(); command.ProcessState.ExitCode() != 1 || !strings.Contains(log, "can never start") {
		t.Error(log)
	}
}

func TestSlurmGivesTheSameBytesWhenTasksAreKilled(t *testing.T) {
	needSlurm(t)
	profile, small := filepath.Join(t.TempDir(), "slurm.hcl"), []string{"--var", "subjects=3"}
	if err := os.WriteFile(profile, []byte("retries = 10\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(t.Context())
	var killer sync.WaitGroup
	killer.Go(func() {
		random := rand.New(rand.NewPCG(1, 0))
		for kills := 0; kills < 4 && ctx.Err() == nil; time.Sleep(time.Duration(random.IntN(200)) * time.Millisecond) {
			running, _ := exec.Command("squeue", "--noheader", "--array", "--states=running", "--format=%F_%K").Output()
			if tasks := strings.Fields(string(running)); len(tasks) > 0 {
				how := [][]string{{}, {"--batch", "--signal=KILL"}}[kills%2]
				_ = exec.Command("scancel", append(how, tasks[random.IntN(len(tasks))])...).Run() // it may have just ended
				kills++
			}
		}
	})
	remote, log := runStudy(t, t.TempDir(), study, append(small, "--executor", "slurm", "--profile", profile)...)
	stop()
	killer.Wait()
	local, _ := runStudy(t, t.TempDir(), study, small...)
	if left := slurmSays(t, "squeue", "--noheader", "--states=pending,running"); !maps.Equal(remote, local) || left != "" {
		t.Errorf("%s\nleft: %s", log, left)
	}
	t.Log(strings.Count(log, "is tried again"), "tasks were ended early")
}

// A worker gets the password, and pins what it has downloaded.
func TestSlurmDownloadsWithASecret(t *testing.T) {
	needSlurm(t)
	l := newLab(t, true)
	l.write("served/1.bin", "\x001")
	l.write("served/2.bin", "\x002")
	l.write("main.hcl", "variable \"base\" { type = string }\ndownload \"d\" {\nsweep = { subject = [1, 2] }\nurl = \"${var.base}/${each.subject}.bin\"\n}\n"+
		`exec "look" {
  command = ["sh", "-c", "! grep -rq 'hunter[2]' cache/slurm && printf 'n\\n1\\n' > {exchange}/output.csv"]
  returns = "table"
}`)
	l.do("gyrus run --executor slurm --allow-exec --target download.d,exec.look --var base="+strings.Replace(l.url, "://", "://ann:"+password+"@", 1), 0, "3 ran, 0 cached, 0 failed")
	if lock := l.read("gyrus.lock"); strings.Count(lock, l.url) != 2 {
		t.Error(lock)
	}
}
