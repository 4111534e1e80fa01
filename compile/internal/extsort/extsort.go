// Package extsort sorts more byte strings than fit in memory.
//
// A Sorter collects records in a buffer. A full buffer is sorted and written to
// a temporary file, called a run, while the next buffer fills. A Merger then reads
// all the runs as one sorted stream:
//
//	space := extsort.NewSpace(memory, threads, createFile)
//	defer space.Wait()
//	sorter := space.NewSorter()
//	err := sorter.Add(record) // for each record
//	runs, err := sorter.Runs()
//	merged := extsort.Merge(runs)
//	for merged.Next() {
//		use(merged.Record)
//	}
//	err = merged.Close()
package extsort

import (
	"cmp"
	"io"
	"sync"
)

const (
	// maxFanIn is the number of runs of one generation that are merged into a
	// single run of the next. It bounds the number of open files.
	maxFanIn = 128
	// maxBuffer keeps positions in a buffer within 32 bits.
	maxBuffer = 1 << 30
)

// File is a temporary file that is written once and then read.
type File interface {
	io.Writer
	io.ReaderAt
	Run
}

// Run is what a Merger needs of a file.
type Run interface {
	// Reader returns a reader of everything written so far.
	Reader() io.Reader
	// Remove lets go of the file. A temporary file is deleted.
	Remove() error
}

// Share returns the memory for the space of a job that has a budget, and holds
// some bytes besides. That is half of the rest, since the other half goes to
// file buffers, caches and the collector; but never less than a sixteenth.
func Share(budget, held int64) int64 { return max((budget-held)/2, budget/16) }

// Space is the memory and the temporary files that the sorts of one job share.
// The sorters take turns with its buffers, so a job of many sorts allocates once.
type Space struct {
	create     func() (File, error)
	threads    int
	bufferSize int
	free       chan *buffer
	spills     sync.WaitGroup
}

// NewSpace returns a space of memory bytes. At most threads of its sorters may
// be taking records at one time. create makes its files, from any goroutine.
func NewSpace[F File](memory int64, threads int, create func() (F, error)) *Space {
	buffers := threads
	if threads > 1 {
		buffers++ // so that one can fill while every thread is sorting
	}
	s := &Space{
		create:  func() (File, error) { return create() },
		threads: threads,
		free:    make(chan *buffer, buffers),
	}
	for range buffers {
		s.free <- &buffer{}
	}
	s.SetMemory(memory)
	return s
}

// SetMemory changes the size of the space. No sorter may be taking records.
func (s *Space) SetMemory(memory int64) {
	size := int(min(memory/int64(cap(s.free)), maxBuffer))
	if size >= s.bufferSize && size < s.bufferSize+s.bufferSize/4 {
		return // too little gain to pay for new buffers
	}
	s.bufferSize = size
	for range cap(s.free) {
		<-s.free
		s.free <- &buffer{}
	}
}

// Threads returns the number of sorters that may take records at one time.
func (s *Space) Threads() int { return s.threads }

// Create makes a temporary file.
func (s *Space) Create() (File, error) { return s.create() }

// Wait waits until nothing is being written. A job that gives up must call it
// before it removes its files.
func (s *Space) Wait() { s.spills.Wait() }

// Sorter turns the records of one goroutine into runs.
type Sorter struct {
	space   *Space
	filling *buffer
	spills  sync.WaitGroup

	mu sync.Mutex
	// generations[0] holds the runs made from buffers, generations[1] the runs made
	// by merging maxFanIn of these, and so on.
	generations [][]File
	err         error
}

// NewSorter returns a sorter. It holds a buffer from its first Add until Runs.
func (s *Space) NewSorter() *Sorter { return &Sorter{space: s} }

// Add adds a copy of record.
func (s *Sorter) Add(record []byte) error {
	if s.filling == nil || !s.filling.fits(record) {
		s.spill()
		s.filling = <-s.space.free
		s.filling.reset(s.space.bufferSize)
		if err := s.failure(); err != nil {
			return err
		}
	}
	s.filling.add(record)
	return nil
}

// Runs ends the input and returns the runs.
func (s *Sorter) Runs() ([]File, error) {
	s.spill()
	s.spills.Wait()
	var runs []File
	for _, generation := range s.generations {
		runs = append(runs, generation...)
	}
	return runs, s.err
}

func (s *Sorter) failure() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.err
}

// spill starts turning the buffer into a run, after which the buffer is free.
func (s *Sorter) spill() {
	full := s.filling
	if full == nil {
		return
	}
	s.filling = nil
	s.spills.Add(1)
	s.space.spills.Go(func() {
		defer s.spills.Done()
		err := s.writeRun(full)
		s.mu.Lock()
		s.err = cmp.Or(s.err, err)
		s.mu.Unlock()
		s.space.free <- full
	})
}

func (s *Sorter) writeRun(full *buffer) error {
	run, err := s.space.create()
	if err != nil {
		return err
	}
	if err := full.writeSorted(NewWriter(run)); err != nil {
		return err
	}
	for generation := 0; ; generation++ {
		crowd := s.keep(run, generation)
		if crowd == nil {
			return nil
		}
		if run, err = s.combine(crowd); err != nil {
			return err
		}
	}
}

// keep files a run. If that fills its generation, keep takes all of the
// generation's runs out again and returns them.
func (s *Sorter) keep(run File, generation int) (crowd []File) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if generation == len(s.generations) {
		s.generations = append(s.generations, nil)
	}
	s.generations[generation] = append(s.generations[generation], run)
	if len(s.generations[generation]) == maxFanIn {
		crowd = s.generations[generation]
		s.generations[generation] = nil
	}
	return crowd
}

// combine merges runs into one.
func (s *Sorter) combine(runs []File) (File, error) {
	combined, err := s.space.create()
	if err != nil {
		return nil, err
	}
	out := NewWriter(combined)
	merged := Merge(runs)
	for merged.Next() {
		if err := out.Write(merged.Record); err != nil {
			return nil, err
		}
	}
	return combined, cmp.Or(merged.Close(), out.Flush())
}
